// The Hartree part of a long metal's Hessian, for the preconditioner.
//
// A step δη moves the charge a_m = −⟨M_m, δη⟩ into the wave w_m = cos G·r or sin G·r, where
// M_m = X*w_m·X and the inner product is the manifold's. That charge meets v = 4π/G², which for the
// longest waves far outweighs all else. It is of low rank, so Woodbury's formula inverts it:
//
//   K = D − D·M·(I + vχ)⁻¹v·M*·D,   χ = M*·D·M,
//
// where D is the step that η would take otherwise.
#pragma once

#include "orthowave/ground_state/objective/orbitals.hpp"

namespace orthowave::detail {

class LongWaves {
 public:
  using Dense = Matrix<std::complex<float>>;

  /// One block: the metric's weights, D, and the orbitals in complex form.
  struct BlockInput {
    Eigen::ArrayXXd weights, steps;
    Dense x;
  };

  /// `unit_step` is D for an entry of η that moves no charge.
  LongWaves(const System& system, double unit_step);

  bool exist() const { return !waves_.empty(); }
  /// Whether so many states per hartree at the Fermi level make the longest wave stiff.
  bool matter(double density_of_states) const { return stiffest_ * density_of_states > 10; }

  /// Moves to a new point.
  void follow(const std::function<BlockInput(Index b)>& input);

  /// Takes D·gradient for each block, and makes it K·gradient.
  void screen(std::vector<Dense>& steps) const;

 private:
  struct OfBlock {
    std::vector<Index> low_rows;  // among this rank's
    /// The low row of the group at each place in a box of waves, or −1.
    std::vector<int> rows_in_box, places;  // and the place of each low row
    Miller strides;
    Eigen::ArrayXf weights, steps;  // of each entry of η
  };

  void choose_waves(double unit_step);
  void find_shifts(Index b);
  Dense matrix_elements(Index b, const Dense& x) const;

  const System& system_;
  std::vector<Miller> waves_;
  double stiffest_ = 0;
  Eigen::MatrixXd coulomb_;   // v, with the average over the space group
  Eigen::MatrixXd screened_;  // (I + vχ)⁻¹v
  std::vector<OfBlock> blocks_;
  StoredBlocks<std::complex<float>> elements_;  // M, with a column for each wave
};

}  // namespace orthowave::detail
