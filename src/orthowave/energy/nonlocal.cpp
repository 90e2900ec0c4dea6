#include "orthowave/energy/nonlocal.hpp"

#include <utility>

namespace orthowave::detail {

template <class Scalar>
Nonlocal<Scalar>::Nonlocal(const PlaneWaves& waves, const Ions& ions)
    : waves_(waves),
      ions_(ions),
      algebra_(waves.ranks),
      projectors_(atomic_functions<Scalar>(waves, ions, &Species::projectors)) {
  Index next = 0;
  for (int atom = 0; atom < ions.count(); ++atom) {
    const Species& species = ions.species_of(atom);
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
}

template <class Scalar>
Matrix<Scalar> Nonlocal<Scalar>::coupled(const Matrix<Scalar>& b) const {
  Matrix<Scalar> product = Matrix<Scalar>::Zero(b.rows(), b.cols());
  for (Index j = 0; j < b.cols(); ++j) {
    for (const Coupling& d : couplings_) product(d.row, j) += d.value * b(d.column, j);
  }
  return product;
}

template <class Scalar>
Eigen::ArrayXd Nonlocal<Scalar>::add(const View<Scalar>& x, Columns<Scalar> y) const {
  if (couplings_.empty()) return Eigen::ArrayXd::Zero(x.cols());
  const Matrix<Scalar> b = algebra_.overlap(projectors_, x);
  const Matrix<Scalar> db = coupled(b);
  algebra_.add_product(projectors_, db, y);
  return algebra_.local_column_inner(b, db);
}

template <class Scalar>
Matrix<Scalar> Nonlocal<Scalar>::sensitivity(const Matrix<Scalar>& x,
                                             const Eigen::ArrayXd& electrons) const {
  return coupled(algebra_.overlap(projectors_, x)) *
         (2 * electrons).matrix().cast<RealOf<Scalar>>().asDiagonal();
}

// Moving an atom along α changes its rows of B by P*(i·q_α·x).
template <class Scalar>
Forces Nonlocal<Scalar>::forces(const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons) const {
  const Matrix<Scalar> weights = sensitivity(x, electrons);
  const std::vector<Index> firsts = first_columns(ions_, &Species::projectors);
  Forces forces(3, ions_.count());
  Matrix<Scalar> derivative(x.rows(), x.cols());
  for (int axis = 0; axis < 3; ++axis) {
    parallel_for(x.cols(), [&](Index j) {
      for (Index i = 0, row = waves_.local.first; i < x.rows(); ++i, ++row) {
        const Complex factor(0, waves_.vectors(axis, i));
        derivative(i, j) = stored<Scalar>(row, factor * coefficient(row, &x.coeffRef(i, j)));
      }
    });
    const Matrix<Scalar> change = algebra_.overlap(projectors_, derivative);
    for (int atom = 0; atom < ions_.count(); ++atom) {
      const Index count = firsts[atom + 1] - firsts[atom];
      forces(axis, atom) = -stiefel::dot(weights.middleRows(firsts[atom], count),
                                         change.middleRows(firsts[atom], count));
    }
  }
  return forces;
}

template <class Scalar>
Matrix3 Nonlocal<Scalar>::stress(const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons) const {
  const Matrix<Scalar> weights = sensitivity(x, electrons);
  Matrix3 stress;
  for (int alpha = 0; alpha < 3; ++alpha) {
    for (int beta = 0; beta <= alpha; ++beta) {
      const Matrix<Scalar> strained = atomic_functions<Scalar>(waves_, ions_, &Species::projectors,
                                                               StrainComponent{alpha, beta});
      stress(alpha, beta) = stress(beta, alpha) =
          stiefel::dot(weights, algebra_.overlap(strained, x));
    }
  }
  return stress / waves_.cell.volume();
}

ORTHOWAVE_INSTANTIATE_CLASS(Nonlocal);

}  // namespace orthowave::detail
