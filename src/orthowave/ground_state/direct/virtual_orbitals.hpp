// What the atomic orbitals span beyond the filled levels: the antibonding combinations. Their
// kinetic energy is high but their levels are low, so a kinetic preconditioner turns orbitals into
// them far too slowly.
#pragma once

#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

template <class Scalar>
class VirtualOrbitals {
 public:
  VirtualOrbitals() = default;

  /// From Ritz vectors of the start, and their ascending `heights` above its highest filled level.
  VirtualOrbitals(const View<Scalar>& vectors, const Eigen::ArrayXd& heights)
      : heights_(heights.head((weights(heights) > 0).count())),
        vectors_(vectors.leftCols(heights_.size())) {}

  /// out_j += Σ_a v_a·w(ε_a − ε_j)·⟨v_a, in_j⟩, for orbitals at these `depths` below the highest.
  void add_response(const RowAlgebra<Scalar>& algebra, const Eigen::ArrayXd& depths,
                    const Matrix<Scalar>& in, Matrix<Scalar>& out) const {
    if (heights_.size() == 0) return;
    Matrix<Scalar> turns = algebra.overlap(vectors_, in);
    for (Index j = 0; j < turns.cols(); ++j)
      turns.col(j).array() *= weights(heights_ + depths[j]).template cast<RealOf<Scalar>>();
    algebra.add_product(vectors_, turns, out);
  }

 private:
  /// A share of the bare response 1/(ε_a − ε_j), since the charge that moves opposes the turn, less
  /// what the kinetic energy gives already.
  static Eigen::ArrayXd weights(const Eigen::ArrayXd& distances) {
    constexpr double share = 0.3, softening = 0.05, kinetic_response = 0.2;
    return (share / (distances + softening) - kinetic_response).max(0);
  }

  Eigen::ArrayXd heights_;
  Matrix<Scalar> vectors_;
};

}  // namespace orthowave::detail
