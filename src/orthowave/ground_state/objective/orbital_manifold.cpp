#include "orthowave/ground_state/objective/orbital_manifold.hpp"

#include <algorithm>
#include <utility>

namespace orthowave::detail {

// Single precision is always followed by a projection in double, so it can do without (4.13).
template <class Scalar>
OrbitalManifold<Scalar>::OrbitalManifold(KohnSham<Scalar>& energy, double rough_residual)
    : energy_(energy),
      rough_residual_(rough_residual),
      blocks_(energy.blocks()),
      factors_(blocks_.size(),
               Factor({.rotation_invariant = true, .control_feasibility = !is_single<Scalar>}, {},
                      energy.algebra())),
      generalized_factors_(blocks_.size()),
      column_weights_(blocks_.size()) {}

template <class Scalar>
template <class Visit>
void OrbitalManifold<Scalar>::with_factor(Index b, const Matrix<Scalar>& x,
                                          const Visit& visit) const {
  if (x.cols() == 0) return;  // a spin may have no electrons
  const Hamiltonian<Scalar>& hamiltonian = energy_.hamiltonian();
  if (!hamiltonian.overlap()) return visit(factors_[b]);
  if (!generalized_factors_[b]) {
    const auto overlap = [&hamiltonian, b](const Matrix<Scalar>& in, Matrix<Scalar>& out) {
      out = hamiltonian.overlapped(b, in);
    };
    generalized_factors_[b].emplace(stiefel::HermitianOperator<Scalar>(x.rows(), overlap),
                                    Matrix<Scalar>::Identity(x.cols(), x.cols()),
                                    stiefel::GeneralizedGradient::projected, energy_.algebra());
  }
  visit(*generalized_factors_[b]);
}

template <class Scalar>
void OrbitalManifold<Scalar>::project(Point& point) const {
  blocks_.for_each([&](Index b) {
    with_factor(b, point.x[b], [&](auto& factor) { factor.project(point.x[b]); });
  });
}

template <class Scalar>
double OrbitalManifold<Scalar>::feasibility(const Point& point) const {
  Eigen::ArrayXd violations = Eigen::ArrayXd::Zero(blocks_.size());
  blocks_.for_each([&](Index b) {
    with_factor(b, point.x[b],
                [&](auto& factor) { violations[b] = factor.feasibility(point.x[b]); });
  });
  return blocks_.world().max(violations.maxCoeff());
}

template <class Scalar>
double OrbitalManifold<Scalar>::rows(const Point& /*point*/) const {
  return blocks_.sum([&](Index b) { return static_cast<double>(blocks_[b].waves->dimension()); });
}

template <class Scalar>
double OrbitalManifold<Scalar>::inner(const Point& a, const Point& b) const {
  using Algebra = RowAlgebra<Scalar>;
  Eigen::ArrayXd sums(blocks_.size());
  blocks_.for_each([&](Index i) {
    sums[i] = (column_weights_[i] * Algebra::local_column_inner(a.x[i], b.x[i])).sum();
    sums[i] += eta_inner(i, a.eta, b.eta);
  });
  return blocks_.world().sum(sums.sum());
}

template <class Scalar>
double OrbitalManifold<Scalar>::eta_inner(Index b, const BlockMatrices<Scalar>& first,
                                          const BlockMatrices<Scalar>& second) const {
  if (first.empty() || !blocks_.group().is_root()) return 0;
  const auto products = (first[b].array().conjugate() * second[b].array()).real();
  return (energy_.state(b).level_weights * products.template cast<double>()).sum();
}

template <class Scalar>
void OrbitalManifold<Scalar>::shape_like(const Point& a, Point& y) const {
  if (y.x.empty()) y = new_orbitals<Scalar>(blocks_, !a.eta.empty());
}

template <class Scalar>
void OrbitalManifold<Scalar>::combine(double alpha, const Point& a, double beta, const Point& b,
                                      Point& y) const {
  shape_like(a, y);
  blocks_.for_each([&](Index i) {
    const Matrix<Scalar>&first = a.x[i], &second = b.x[i];
    RowAlgebra<Scalar>::combine(alpha, first, beta, second,
                                y.x.overwrite(i, first.rows(), first.cols()));
    if (!a.eta.empty()) RowAlgebra<Scalar>::combine(alpha, a.eta[i], beta, b.eta[i], y.eta[i]);
  });
}

// A column of X holds the electrons that the diagonal of U·f·U* gives it. The rest of that matrix
// is left out, which is right while η stays nearly diagonal.
template <class Scalar>
void OrbitalManifold<Scalar>::renew_weights() {
  for (Index b = 0; b < blocks_.size(); ++b) {
    column_weights_[b] = energy_.state(b).by_column(2 * energy_.occupations().electrons[b].abs());
  }
}

template <class Scalar>
double OrbitalManifold<Scalar>::aim(const Point& point, const Point& gradient, Point& direction) {
  blocks_.for_each([&](Index b) {
    with_factor(b, point.x[b], [&]<class Kind>(Kind& factor) {
      if constexpr (std::is_same_v<Kind, Factor>)
        factor.prepare_curve(point.x[b], direction.x[b]);
      else
        factor.prepare_curve(point.x[b], energy_.hamiltonian().overlapped(b, point.x[b]),
                             direction.x[b]);
    });
  });
  return -inner(gradient, direction);
}

template <class Scalar>
void OrbitalManifold<Scalar>::step(const Point& point, const Point& direction, double tau,
                                   Point& /*scratch*/, Point& y) const {
  shape_like(point, y);
  blocks_.for_each([&](Index b) {
    Matrix<Scalar> scratch, &next = y.x.overwrite(b, point.x[b].rows(), point.x[b].cols());
    with_factor(b, point.x[b],
                [&](auto& factor) { factor.step(point.x[b], direction.x[b], tau, scratch, next); });
    if (point.eta.empty()) return;
    RowAlgebra<Scalar>::combine(1, point.eta[b], -tau, direction.eta[b], y.eta[b]);
  });
}

// The weights err by the squares of the off-diagonal entries of U·f·U*.
template <class Scalar>
bool OrbitalManifold<Scalar>::wants_new_frame() const {
  if (!energy_.filling().smeared()) return false;
  const double error = blocks_.sum([&](Index b) {
    const Eigen::ArrayXd& f = energy_.occupations().fractions[b];
    return blocks_[b].weight * (f.square() - energy_.state(b).by_column(f).square()).sum();
  });
  return error > 0.1 * energy_.residual();
}

template <class Scalar>
void OrbitalManifold<Scalar>::to_new_frame(Point& vector) {
  blocks_.for_each([&](Index b) {
    const Matrix<Scalar>& frame = energy_.state(b).frame;
    RowAlgebra<Scalar>::transform(vector.x[b], frame);
    vector.eta[b] = RowAlgebra<Scalar>::in_frame(vector.eta[b], frame);
  });
}

template <class Scalar>
void OrbitalManifold<Scalar>::adopt_new_frame() {
  energy_.adopt_frame();
  renew_weights();
}

// A band whose occupation is below the residual cannot matter yet. It takes plain gradient steps.
template <class Scalar>
Eigen::ArrayXd OrbitalManifold<Scalar>::fade(Index b, Matrix<Scalar>& eta) const {
  const double faint = std::min(0.01, energy_.residual()) + 1e-30;
  const double full = energy_.filling().capacity * blocks_[b].weight;
  const Eigen::ArrayXXd response = energy_.state(b).level_weights / full;
  eta.array() *= (response / (response + faint)).cast<RealOf<Scalar>>();
  const Eigen::ArrayXd f = column_weights_[b] / (2 * full);
  return f / (f + faint);
}

template <class Scalar>
void OrbitalManifold<Scalar>::fade_weightless(Point& vector) const {
  if (vector.eta.empty()) return;
  blocks_.for_each([&](Index b) {
    const Eigen::ArrayXd factors = fade(b, vector.eta[b]);
    vector.x[b] *= factors.matrix().cast<RealOf<Scalar>>().asDiagonal();
  });
}

ORTHOWAVE_INSTANTIATE_CLASS(OrbitalManifold);

}  // namespace orthowave::detail
