// A set of projectors on all atoms, as the columns of a matrix P for each block: their occupancies,
// and what an energy that depends on the projections B = P*x does to the atoms and the cell.
#pragma once

#include "orthowave/basis/blocks.hpp"
#include "orthowave/energy/atomic/atomic_functions.hpp"
#include "orthowave/energy/atomic/on_site.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

template <class Scalar>
class Projectors {
 public:
  Projectors(const Blocks& blocks, const Sites& sites)
      : blocks_(blocks),
        sites_(sites),
        ions_(sites.ions()),
        algebra_(blocks.group()),
        matrices_(std::min(blocks.size(), std::ssize(blocks.kpoints()))),
        projections_(blocks.size()) {
    blocks.for_each([&](Index b) {
      if (b < std::ssize(matrices_))
        matrices_[b] = atomic_functions<Scalar>(*blocks[b].waves, ions_, sites.family());
    });
  }

  const Sites& sites() const { return sites_; }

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

  /// Adds the occupancies of x to `sum`, and keeps its projections.
  void take_orbitals(Index b, const View<Scalar>& x, const Eigen::ArrayXd& electrons, OnSite& sum) {
    projections_[b] = project(b, x);
    sites_.add_occupancies(projections_[b], electrons, blocks_[b].spin, sum);
  }
  const Matrix<Scalar>& projections(Index b) const { return projections_[b]; }

  /// For an operator that gives P·weights on x. Moving an atom along α changes its rows of B by
  /// P*(i·q_α·x).
  void add_forces(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons,
                  const Matrix<Scalar>& weights, Forces& forces) const {
    const PlaneWaves& waves = *blocks_[b].waves;
    const Matrix<Scalar> slopes = energy_slopes(electrons, weights);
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
        const auto [first, count] = sites_.projectors(atom);
        forces(axis, atom) -=
            stiefel::dot(slopes.middleRows(first, count), change.middleRows(first, count));
      }
    }
  }

  /// A strain takes q_α to q_α − ε_αβ·q_β, and Ω to (1 + tr ε)·Ω.
  Matrix3 stress(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons,
                 const Matrix<Scalar>& weights) const {
    const PlaneWaves& waves = *blocks_[b].waves;
    const Matrix<Scalar> pull =
        algebra_.product(x, energy_slopes(electrons, weights).adjoint());  // ∂E/∂P
    Matrix3 stress = -algebra_.column_inner((*this)[b], pull).sum() / 2 * Matrix3::Identity();
    Matrix3 turning;
    for (int alpha = 0; alpha < 3; ++alpha) {
      const Matrix<Scalar> slopes = atomic_functions<Scalar>(waves, ions_, sites_.family(), alpha);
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
  /// ∂E/∂B
  static Matrix<Scalar> energy_slopes(const Eigen::ArrayXd& electrons,
                                      const Matrix<Scalar>& weights) {
    return weights * (2 * electrons).matrix().cast<RealOf<Scalar>>().asDiagonal();
  }

  const Blocks& blocks_;
  const Sites& sites_;
  const Ions& ions_;
  RowAlgebra<Scalar> algebra_;
  BlockMatrices<Scalar> matrices_, projections_;
};

}  // namespace orthowave::detail
