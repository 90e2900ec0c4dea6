// The constraint X*HX = K of section 5, for a positive semidefinite H and a positive definite K.
#pragma once

#include <cmath>
#include <stdexcept>
#include <utility>

#include "orthowave/stiefel/algebra.hpp"
#include "orthowave/stiefel/detail/gram_power.hpp"
#include "orthowave/stiefel/detail/metric_inverse.hpp"
#include "orthowave/stiefel/hermitian_operator.hpp"
#include "orthowave/stiefel/manifolds/matrix_space.hpp"

namespace orthowave::stiefel {

/// The tangent gradient D. For H = K = I these are D_ρ with ρ = 1/4 and ρ = 1/2.
enum class GeneralizedGradient {
  projected,  ///< the tangent vector nearest to G
  paper,      ///< GX*H²X − HXG*HX, of Lemma 5.1
};

/// Follows the curve (5.3). An iteration applies H twice, and more often in its own metric
/// ⟨A, B⟩ = tr A*HBK⁻¹, in which the set is a plain Stiefel manifold however H and K are scaled.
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
    inverse_k_ = detail::power(this->algebra(), spectrum, -1);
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

  double inner(const Point& a, const Point& b) const {
    if (!has_own_metric_) return this->algebra().inner(a, b);
    Point lowered = b;
    lower(lowered);
    const double product = this->algebra().inner(a, lowered);
    return &a == &b ? std::abs(product) : product;
  }

  bool use_own_metric(bool on) {
    has_own_metric_ = on;
    return true;
  }

  void lower(Point& vector) const {
    if (!has_own_metric_) return;
    Point image;
    h_.apply(vector, image);
    vector = times(image, inverse_k_);
  }

  void to_steepest(const Point& x, Point& gradient) {
    this->require_same_shape(x, gradient);
    const auto& algebra = this->algebra();
    h_.apply(x, hx_);
    const Point overlap = algebra.overlap(hx_, gradient);
    multipliers_ = solve_lyapunov(algebra.hermitian_overlap(hx_, hx_), overlap + overlap.adjoint());
    algebra.add_product(hx_, -multipliers_, gradient);
    if (has_own_metric_) {  // what is left is small, so the errors of H⁻¹ are too
      const Point rest =
          times(inverse_k_,
                times(detail::hermitian_part(times(algebra.overlap(x, gradient), k_)), inverse_k_));
      algebra.add_product(hx_, -rest, gradient);
      multipliers_ += rest;
    }
    projected_ = gradient;
    if (has_own_metric_) gradient = times(inverse_h_.solve(h_, algebra, gradient), k_);
  }

  void to_gradient(const Point& x, Point& gradient) {
    to_steepest(x, gradient);
    if (kind_ == GeneralizedGradient::projected || has_own_metric_) return;
    // The paper's D is the same for G and its tangent part.
    gradient = times(projected_, this->algebra().hermitian_overlap(hx_, hx_));
    this->algebra().add_product(hx_, -this->algebra().overlap(projected_, hx_), gradient);
  }

  /// Λ with G = HXΛ at a solution.
  const Point& multipliers() const { return multipliers_; }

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
  Point k_, root_k_, inverse_k_;
  GeneralizedGradient kind_;
  bool has_own_metric_ = false;
  detail::MetricInverse<Scalar, Algebra> inverse_h_;
  Point hx_, hw_, multipliers_;
  Point projected_;  // the tangent part of G
  Point gram_;       // W*HW
  Point rotation_;   // X*HE
};

}  // namespace orthowave::stiefel
