// The constraint X*HX = K of section 5, for a positive semidefinite H and a positive definite K.
#pragma once

#include <cmath>
#include <stdexcept>
#include <utility>

#include "orthowave/stiefel/algebra.hpp"
#include "orthowave/stiefel/detail/gram_power.hpp"
#include "orthowave/stiefel/hermitian_operator.hpp"
#include "orthowave/stiefel/manifolds/matrix_space.hpp"

namespace orthowave::stiefel {

/// The tangent gradient D. For H = K = I these are D_ρ with ρ = 1/4 and ρ = 1/2.
enum class GeneralizedGradient {
  projected,  ///< the tangent vector nearest to G
  paper,      ///< GX*H²X − HXG*HX, of Lemma 5.1
};

/// Follows the curve (5.3). An iteration applies H twice.
template <class Scalar, class Algebra = EigenAlgebra<Scalar>>
class GeneralizedStiefel : public detail::MatrixSpace<Scalar, Algebra> {
 public:
  using Point = Matrix<Scalar>;

  GeneralizedStiefel(HermitianOperator<Scalar> h, Point k,
                     GeneralizedGradient kind = GeneralizedGradient::projected,
                     Algebra algebra = {})
      : detail::MatrixSpace<Scalar, Algebra>(std::move(algebra)),
        h_(std::move(h)),
        k_(std::move(k)),
        kind_(kind) {
    if (k_.size() == 0 || k_.rows() != k_.cols() || !k_.isApprox(k_.adjoint())) {
      throw std::invalid_argument("K must be a Hermitian p-by-p matrix");
    }
    k_ = detail::hermitian_part(k_);
    const Spectrum<Scalar> spectrum = this->algebra().diagonalize(k_);
    if (!detail::is_definite(spectrum)) throw std::invalid_argument("K must be positive definite");
    root_k_ = detail::power(this->algebra(), spectrum, 0.5);
  }

  double feasibility(const Point& x) const { return (gram(x) - k_).norm(); }

  /// X ← X(X*HX)^(−1/2)K^(1/2). Further passes mend the first's rounding.
  void project(Point& x) const {
    if (x.cols() != k_.cols()) throw std::invalid_argument("the point and K differ in columns");
    for (int pass = 0; pass < 3; ++pass) {
      const Point overlap = gram(x);
      if (!overlap.allFinite()) throw std::invalid_argument("X*HX is not finite");
      if ((overlap - k_).norm() <= 8 * this->epsilon * k_.norm()) return;
      const Spectrum<Scalar> spectrum = this->algebra().diagonalize(overlap);
      if (!detail::is_definite(spectrum)) {
        throw std::invalid_argument("X*HX is not positive definite, so X cannot be made feasible");
      }
      x = times(x, times(detail::power(this->algebra(), spectrum, -0.5), root_k_));
    }
  }

  void to_gradient(const Point& x, Point& gradient) {
    this->require_same_shape(x, gradient);
    const auto& algebra = this->algebra();
    h_.apply(x, hx_);
    const Point metric = algebra.hermitian_overlap(hx_, hx_);
    const Point overlap = algebra.overlap(hx_, gradient);
    projected_ = gradient;
    algebra.add_product(hx_, -solve_lyapunov(metric, overlap + overlap.adjoint()), projected_);
    if (kind_ == GeneralizedGradient::projected) {
      gradient = projected_;
    } else {
      gradient = times(gradient, metric);
      algebra.add_product(hx_, -overlap.adjoint(), gradient);
    }
  }

  /// `aim` without the slope, for a caller that has HX, and an objective that no rotation of X
  /// changes.
  void prepare_curve(const Point& x, const Point& hx, Point& direction) {
    split(x, hx, direction);
    rotation_.setZero();
  }

  double aim(const Point& x, const Point& /*gradient*/, Point& direction) {
    const auto& algebra = this->algebra();
    split(x, hx_, direction);
    return -algebra.inner(projected_, direction) -
           dot(algebra.overlap(x, projected_), algebra.solve(k_, rotation_));
  }

  /// Y = X + τW + (2X + τW)(J⁻¹K − I) with J = K + (τ²/4)W*HW + (τ/2)X*HE.
  void step(const Point& x, const Point& direction, double tau, Point& scratch, Point& y) const {
    const auto& algebra = this->algebra();
    const Point excess = Real(tau * tau / 4) * gram_ + Real(tau / 2) * rotation_;
    algebra.combine(2, x, -tau, direction, scratch);
    algebra.combine(1, x, -tau, direction, y);
    algebra.add_product(scratch, algebra.solve(k_ + excess, -excess), y);
  }

 private:
  using Real = RealOf<Scalar>;

  /// Leaves the part W of the direction that has X*HW = 0.
  void split(const Point& x, const Point& hx, Point& direction) {
    this->require_same_shape(x, direction);
    const auto& algebra = this->algebra();
    const Point overlap = algebra.overlap(hx, direction);
    const Point present_k = algebra.hermitian_overlap(x, hx);  // in place of K, as in (4.13)
    algebra.add_product(x, -algebra.solve(present_k, overlap), direction);
    rotation_ = detail::skew_part(overlap);
    h_.apply(direction, hw_);
    gram_ = algebra.hermitian_overlap(direction, hw_);
  }

  Point times(const Point& a, const Point& c) const {
    Point product = Point::Zero(a.rows(), c.cols());
    this->algebra().add_product(a, c, product);
    return product;
  }

  Point gram(const Point& x) const {
    Point hx;
    h_.apply(x, hx);
    return this->algebra().hermitian_overlap(x, hx);
  }

  /// The S with AS + SA = C, for a positive definite A.
  Point solve_lyapunov(const Point& a, const Point& c) const {
    const auto [values, vectors] = this->algebra().diagonalize(a);
    const Point inverse = vectors.adjoint();
    Point s = times(inverse, times(c, vectors));
    for (Eigen::Index j = 0; j < s.cols(); ++j) {
      for (Eigen::Index i = 0; i < s.rows(); ++i) s(i, j) /= Real(values(i) + values(j));
    }
    return times(vectors, times(s, inverse));
  }

  HermitianOperator<Scalar> h_;
  Point k_, root_k_;
  GeneralizedGradient kind_;
  Point hx_, hw_;
  Point projected_;  // the tangent part of G
  Point gram_;       // W*HW
  Point rotation_;   // X*HE
};

}  // namespace orthowave::stiefel
