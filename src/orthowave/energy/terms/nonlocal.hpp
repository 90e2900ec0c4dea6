// The nonlocal pseudopotential V = P·D·P*, with the projectors of all atoms as the columns of P.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "orthowave/energy/atomic/atomic_functions.hpp"
#include "orthowave/energy/system.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

template <class Scalar>
class Nonlocal : public OrbitalTerm<Scalar> {
 public:
  explicit Nonlocal(const System& system)
      : blocks_(system.blocks),
        ions_(system.ions),
        algebra_(blocks_.group()),
        projectors_(std::min(blocks_.size(), std::ssize(blocks_.kpoints()))) {
    blocks_.for_each([&](Index b) {
      if (b < std::ssize(projectors_))
        projectors_[b] = atomic_functions<Scalar>(*blocks_[b].waves, ions_, &Species::projectors);
    });
    Index next = 0;
    for (int atom = 0; atom < ions_.count(); ++atom) add_couplings(ions_.species_of(atom), next);
  }

  Eigen::ArrayXd apply(Index b, const View<Scalar>& x, Columns<Scalar> y) const override {
    if (couplings_.empty()) return Eigen::ArrayXd::Zero(x.cols());
    const Matrix<Scalar> projections = algebra_.overlap(projectors(b), x);
    const Matrix<Scalar> weights = coupled(projections);
    algebra_.add_product(projectors(b), weights, y);
    return algebra_.local_column_inner(projections, weights);
  }

  /// Moving an atom along α changes its rows of P*x by P*(i·q_α·x).
  void add_forces(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons,
                  Forces& forces) const override {
    const PlaneWaves& waves = *blocks_[b].waves;
    const Matrix<Scalar> weights = sensitivity(b, x, electrons);
    const std::vector<Index> firsts = first_columns(ions_, &Species::projectors);
    Matrix<Scalar> derivative(x.rows(), x.cols());
    for (int axis = 0; axis < 3; ++axis) {
      parallel_for(x.cols(), [&](Index j) {
        for (Index i = 0, row = waves.local.first; i < x.rows(); ++i, ++row) {
          const Complex factor(0, waves.vectors(axis, i));
          derivative(i, j) = stored<Scalar>(row, factor * coefficient(row, &x.coeffRef(i, j)));
        }
      });
      const Matrix<Scalar> change = algebra_.overlap(projectors(b), derivative);
      for (int atom = 0; atom < ions_.count(); ++atom) {
        const Index count = firsts[atom + 1] - firsts[atom];
        forces(axis, atom) -= stiefel::dot(weights.middleRows(firsts[atom], count),
                                           change.middleRows(firsts[atom], count));
      }
    }
  }

  Matrix3 stress(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons) const override {
    const Matrix<Scalar> weights = sensitivity(b, x, electrons);
    Matrix3 stress;
    for (int alpha = 0; alpha < 3; ++alpha) {
      for (int beta = 0; beta <= alpha; ++beta) {
        const Matrix<Scalar> strained = atomic_functions<Scalar>(
            *blocks_[b].waves, ions_, &Species::projectors, StrainComponent{alpha, beta});
        stress(alpha, beta) = stress(beta, alpha) =
            algebra_.local_column_inner(weights, algebra_.overlap(strained, x)).sum();
      }
    }
    return stress / ions_.cell().volume();
  }

 private:
  /// A non-zero entry of D.
  struct Coupling {
    Index row;
    Index column;
    RealOf<Scalar> value;
  };

  /// For one atom, whose projectors start at column `next`.
  void add_couplings(const Species& species, Index& next) {
    std::vector<Index> starts;
    for (const FormFactor& projector : species.projectors) {
      starts.push_back(std::exchange(next, next + 2 * projector.l() + 1));
    }
    for (Index i = 0; i < std::ssize(starts); ++i) {
      for (Index j = 0; j < std::ssize(starts); ++j) {
        const auto value = RealOf<Scalar>(species.coupling(i, j));
        for (int m = 0; value != 0 && m <= 2 * species.projectors[i].l(); ++m) {
          couplings_.push_back({starts[i] + m, starts[j] + m, value});
        }
      }
    }
  }

  /// The spins of a k-point share theirs.
  const Matrix<Scalar>& projectors(Index b) const { return projectors_[b % projectors_.size()]; }

  /// D·B
  Matrix<Scalar> coupled(const Matrix<Scalar>& projections) const {
    Matrix<Scalar> product = Matrix<Scalar>::Zero(projections.rows(), projections.cols());
    for (Index j = 0; j < projections.cols(); ++j) {
      for (const Coupling& d : couplings_) product(d.row, j) += d.value * projections(d.column, j);
    }
    return product;
  }

  /// ∂E/∂B at B = P*x
  Matrix<Scalar> sensitivity(Index b, const Matrix<Scalar>& x,
                             const Eigen::ArrayXd& electrons) const {
    return coupled(algebra_.overlap(projectors(b), x)) *
           (2 * electrons).matrix().cast<RealOf<Scalar>>().asDiagonal();
  }

  const Blocks& blocks_;
  const Ions& ions_;
  RowAlgebra<Scalar> algebra_;
  std::vector<Matrix<Scalar>> projectors_;
  std::vector<Coupling> couplings_;
};

}  // namespace orthowave::detail
