// The d and f shells, whose flat bands take up charge at almost no cost in kinetic energy. Hartree
// makes a shell's charge stiff, and exchange makes its moment soft.
//
// Near its atom, an orbital is some amount c of the pseudo-atom's. The projectors measure c.
#pragma once

#include "orthowave/ground_state/objective/orbitals.hpp"

namespace orthowave::detail {

class OpenShells {
 public:
  /// A mode is a pattern of the shells' charges that has the symmetry, or with magnetic spinors
  /// also one of their moments. There are none unless they `may_matter`, or if they would be too
  /// many.
  OpenShells(const System& system, bool may_matter);

  /// The modes of each spin that has blocks.
  Index size() const { return patterns_.cols(); }

  /// Of the modes of spin up and then down, with a share of the repulsion through the waves from
  /// this |G|² on.
  Eigen::MatrixXd interaction(double least_square, double share) const;

  /// The projectors that measure the shells.
  Selection projectors() const { return projectors_; }

  /// Gives each column the c*c or c*σc of one mode, from the orbitals' projections.
  void find_elements(const Matrix<std::complex<float>>& projections,
                     Columns<std::complex<float>> elements) const;

 private:
  struct Shell {
    int atom, l;
    Index first;             // among `projectors_`
    Eigen::ArrayXf factors;  // c = Σ factor·projection, over the radial projectors
  };

  void add_shell(int atom, int l);
  void find_patterns();
  /// What each atom gains in charge, and in moment, if a mode gains 1.
  std::pair<Eigen::MatrixXd, Eigen::MatrixXd> spread() const;

  const System& system_;
  std::vector<Shell> shells_;
  std::vector<Index> projectors_;
  Index kinds_;               // of a shell: its charge, and any three parts of its moment
  Eigen::MatrixXd patterns_;  // (kinds·shell + kind, mode), orthonormal
};

}  // namespace orthowave::detail
