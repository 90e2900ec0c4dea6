// The sum of the terms that depend on the orbitals only through the Densities, or not at all.
#pragma once

#include <vector>

#include "orthowave/energy/local_frame.hpp"
#include "orthowave/energy/term_kinds.hpp"

namespace orthowave::detail {

class Potential {
 public:
  /// Makes those of the system's terms. Those of the ions alone are taken from `same_ions`, if it
  /// is given.
  explicit Potential(const System& system, const Potential* same_ions = nullptr);

  /// Sets `potentials` to the derivative of the returned terms.
  EnergyTerms evaluate(const Densities& densities, Potentials& potentials,
                       Precision precision) const;

  /// An electron's electrostatic energy: the potential of the terms that see no spin.
  Field electrostatic(const Densities& densities) const;

  /// About how far the potential lies above the highest filled level, over most of the cell.
  double typical_size() const { return typical_size_; }

  Forces forces(const Densities& densities) const;
  Matrix3 stress(const Densities& densities) const;

 private:
  /// The terms see a magnetization of spinors in its LocalFrame.
  Densities collinear(const Densities& densities) const;
  /// In one column.
  const Densities& total_of(const Densities& densities) const;

  EnergyTerms ion_energies_;
  IonTerm ion_sum_;
  std::vector<MadeTerm<DensityTerm>> of_total_;
  std::vector<MadeTerm<DensityTerm>> of_spins_;

  double typical_size_ = 0.5;
  LocalFrame::Kind frame_kind_;
  mutable Densities both_spins_;
};

}  // namespace orthowave::detail
