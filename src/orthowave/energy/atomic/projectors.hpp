// The projectors of all atoms, as the columns of a matrix P for each block, and what an energy that
// depends on the projections B = P*x does to the atoms and the cell.
#pragma once

#include "orthowave/basis/blocks.hpp"
#include "orthowave/energy/atomic/atomic_functions.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

template <class Scalar>
class Projectors {
 public:
  Projectors(const Blocks& blocks, const Ions& ions)
      : blocks_(blocks),
        ions_(ions),
        algebra_(blocks.group()),
        matrices_(std::min(blocks.size(), std::ssize(blocks.kpoints()))) {
    blocks.for_each([&](Index b) {
      if (b < std::ssize(matrices_))
        matrices_[b] = atomic_functions<Scalar>(*blocks[b].waves, ions, &Species::projectors);
    });
  }

  /// The spins of a k-point share theirs.
  const Matrix<Scalar>& operator[](Index b) const { return matrices_[b % matrices_.size()]; }

  /// P*x
  Matrix<Scalar> project(Index b, const View<Scalar>& x) const {
    return algebra_.overlap((*this)[b], x);
  }

  /// y += P·weights
  void add(Index b, const Matrix<Scalar>& weights, Columns<Scalar> y) const {
    algebra_.add_product((*this)[b], weights, y);
  }

  /// `weights` are ∂E/∂B. Moving an atom along α changes its rows of B by P*(i·q_α·x).
  void add_forces(Index b, const Matrix<Scalar>& x, const Matrix<Scalar>& weights,
                  Forces& forces) const {
    const PlaneWaves& waves = *blocks_[b].waves;
    const std::vector<Index> firsts = first_columns(ions_, &Species::projectors);
    Matrix<Scalar> derivative(x.rows(), x.cols());
    for (int axis = 0; axis < 3; ++axis) {
      parallel_for(x.cols(), [&](Index j) {
        for (Index i = 0, row = waves.local.first; i < x.rows(); ++i, ++row) {
          const Complex factor(0, waves.vectors(axis, i));
          derivative(i, j) = stored<Scalar>(row, factor * coefficient(row, &x.coeffRef(i, j)));
        }
      });
      const Matrix<Scalar> change = project(b, derivative);
      for (int atom = 0; atom < ions_.count(); ++atom) {
        const Index count = firsts[atom + 1] - firsts[atom];
        forces(axis, atom) -= stiefel::dot(weights.middleRows(firsts[atom], count),
                                           change.middleRows(firsts[atom], count));
      }
    }
  }

  /// A strain takes q_α to q_α − ε_αβ·q_β, and Ω to (1 + tr ε)·Ω.
  Matrix3 stress(Index b, const Matrix<Scalar>& x, const Matrix<Scalar>& weights) const {
    const PlaneWaves& waves = *blocks_[b].waves;
    const Matrix<Scalar> pull = algebra_.product(x, weights.adjoint());  // ∂E/∂P
    Matrix3 stress = -algebra_.column_inner((*this)[b], pull).sum() / 2 * Matrix3::Identity();
    Matrix3 turning;
    for (int alpha = 0; alpha < 3; ++alpha) {
      const Matrix<Scalar> slopes =
          atomic_functions<Scalar>(waves, ions_, &Species::projectors, alpha);
      Eigen::VectorXd by_row = Eigen::VectorXd::Zero(x.rows());
      for (Index j = 0; j < pull.cols(); ++j)
        by_row +=
            slopes.col(j).conjugate().cwiseProduct(pull.col(j)).real().template cast<double>();
      turning.col(alpha) = waves.vectors.lazyProduct(by_row);
    }
    waves.ranks.sum({turning.data(), turning.data() + turning.size()});
    // Only β ≤ α counts, as for the augmentation charges, whose torque cancels that of P.
    stress -= Matrix3(turning.selfadjointView<Eigen::Upper>());
    return stress / ions_.cell().volume();
  }

 private:
  const Blocks& blocks_;
  const Ions& ions_;
  RowAlgebra<Scalar> algebra_;
  std::vector<Matrix<Scalar>> matrices_;
};

}  // namespace orthowave::detail
