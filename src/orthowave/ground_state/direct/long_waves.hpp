// The longest waves of a long cell, w = cos G·r or sin G·r, whose charges meet v = 4π/G².
#pragma once

#include "orthowave/ground_state/objective/orbitals.hpp"

namespace orthowave::detail {

class LongWaves {
 public:
  using Dense = Matrix<std::complex<float>>;

  explicit LongWaves(const System& system);

  Index size() const { return coulomb_.cols(); }
  /// The |G|² from which on waves are left out.
  double rim() const { return rim_; }
  /// v, with the average over the space group.
  const Eigen::MatrixXd& interaction() const { return coulomb_; }

  /// Whether so many states per hartree at the Fermi level make the longest wave stiff.
  bool matter(double density_of_states) const { return stiffest_ * density_of_states > 10; }

  /// Gives each column X*wX of one wave, for orbitals of norm 1 in complex form.
  void find_elements(Index b, const Dense& x, Columns<std::complex<float>> elements);

 private:
  struct OfBlock {
    std::vector<Index> low_rows;  // among this rank's
    /// The low row of the group at each place in a box of waves, or −1.
    std::vector<int> rows_in_box, places;  // and the place of each low row
    Miller strides;
  };

  void find_shifts(Index b);

  const System& system_;
  std::vector<Miller> waves_;
  double stiffest_ = 0, rim_ = 0;
  Eigen::MatrixXd coulomb_;
  std::vector<OfBlock> blocks_;
};

}  // namespace orthowave::detail
