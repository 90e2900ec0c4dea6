// What the atomic orbitals span beyond the filled levels: the antibonding combinations. Their
// kinetic energy is high but their levels are low, so a kinetic preconditioner turns orbitals into
// them far too slowly.
#pragma once

#include "orthowave/basis/blocks.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

template <class Scalar>
class VirtualOrbitals {
 public:
  VirtualOrbitals() = default;

  VirtualOrbitals(Index blocks, const std::shared_ptr<BlockStore>& store)
      : heights_(blocks), vectors_(blocks, store) {}

  /// From Ritz vectors of the start, and their ascending `heights` above its highest filled level.
  void set(Index b, const View<Scalar>& vectors, const Eigen::ArrayXd& heights) {
    heights_[b] = heights.head((weights(heights) > 0).count());
    vectors_[b] = vectors.leftCols(heights_[b].size());
  }

  /// The response to `in` is Σ_a v_a·w(ε_a − ε_j)·⟨v_a, in_j⟩, for orbitals at these `depths` below
  /// the highest. These are its factors of the v_a.
  Matrix<Scalar> turns(Index b, const RowAlgebra<Scalar>& algebra, const Eigen::ArrayXd& depths,
                       const Matrix<Scalar>& in) const {
    if (heights_.empty() || heights_[b].size() == 0) return {};
    Matrix<Scalar> turns = algebra.overlap(vectors_[b], in);
    for (Index j = 0; j < turns.cols(); ++j)
      turns.col(j).array() *= weights(heights_[b] + depths[j]).template cast<RealOf<Scalar>>();
    return turns;
  }
  const Matrix<Scalar>& vectors(Index b) const { return vectors_[b]; }

 private:
  /// A share of the bare response 1/(ε_a − ε_j), since the charge that moves opposes the turn, less
  /// what the kinetic energy gives already.
  static Eigen::ArrayXd weights(const Eigen::ArrayXd& distances) {
    constexpr double share = 0.3, softening = 0.05, kinetic_response = 0.2;
    return (share / (distances + softening) - kinetic_response).max(0);
  }

  BlockValues heights_;
  StoredBlocks<Scalar> vectors_;
};

}  // namespace orthowave::detail
