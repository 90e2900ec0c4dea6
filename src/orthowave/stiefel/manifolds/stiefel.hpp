// The Stiefel manifold X*X = I, real or complex.
#pragma once

#include <cmath>
#include <stdexcept>
#include <utility>

#include "orthowave/stiefel/algebra.hpp"
#include "orthowave/stiefel/curves/jiang_dai.hpp"
#include "orthowave/stiefel/detail/gram_power.hpp"
#include "orthowave/stiefel/manifolds/matrix_space.hpp"

namespace orthowave::stiefel {

struct StiefelOptions {
  /// ρ of the direction D_ρ (3.12): 1/4 is the Euclidean metric, 1/2 the canonical one.
  double rho = 0.25;
  /// Set it if F(XQ) = F(X) for all unitary Q. Then X*G is Hermitian and no step rotates X.
  bool rotation_invariant = false;
  /// Project with (X*X)⁻¹ as in (4.13), so that rounding errors in X*X cannot grow.
  bool control_feasibility = true;
};

template <class Scalar, class Curve = JiangDai<Scalar>, class Algebra = EigenAlgebra<Scalar>>
class Stiefel : public detail::MatrixSpace<Scalar, Algebra> {
 public:
  using Point = Matrix<Scalar>;

  explicit Stiefel(StiefelOptions options = {}, Curve curve = {}, Algebra algebra = {})
      : detail::MatrixSpace<Scalar, Algebra>(std::move(algebra)),
        options_(options),
        curve_(std::move(curve)) {
    if (!(options.rho > 0 && std::isfinite(options.rho))) {
      throw std::invalid_argument("StiefelOptions needs a finite rho > 0");
    }
  }

  double feasibility(const Point& x) const { return (gram(x) - identity(x)).norm(); }

  /// X ← X(X*X)^(−1/2), the nearest feasible point (2.4). A second pass mends the first's rounding.
  void project(Point& x) const {
    if (x.cols() < 1 || static_cast<double>(x.cols()) > this->rows(x)) {
      throw std::invalid_argument("X*X = I needs 1 <= p <= n");
    }
    const double rounding = 8 * this->epsilon * std::sqrt(static_cast<double>(x.cols()));
    for (int pass = 0; pass < 3; ++pass) {
      const Point overlap = gram(x);
      const double violation = (overlap - identity(x)).norm();
      if (violation <= rounding) return;
      if (!std::isfinite(violation)) throw std::invalid_argument("the point is not finite");
      const Point source = x;
      if (violation < std::sqrt(this->epsilon)) {
        return this->algebra().add_product(source, (identity(x) - overlap) / Real(2), x);
      }
      x.setZero();
      this->algebra().add_product(source, detail::gram_power(this->algebra(), overlap, -0.5), x);
    }
  }

  /// D_ρ = G − X(2ρG*X + (1 − 2ρ)X*G)
  void to_gradient(const Point& x, Point& gradient) {
    this->require_same_shape(x, gradient);
    const auto& algebra = this->algebra();
    multipliers_ = options_.rotation_invariant ? algebra.hermitian_overlap(x, gradient)
                                               : algebra.overlap(x, gradient);
    const Point along_x = Real(4 * options_.rho) * detail::skew_part(multipliers_) - multipliers_;
    algebra.add_product(x, along_x, gradient);
  }

  /// D with ρ = 1/4, which is a projection. It leaves out rotations if they change nothing.
  void to_steepest(const Point& x, Point& gradient) const {
    const Point along_x = this->algebra().overlap(x, gradient);
    this->algebra().add_product(
        x, options_.rotation_invariant ? Point(-along_x) : Point(-detail::hermitian_part(along_x)),
        gradient);
  }

  /// `aim` without the slope, for a manifold that weighs this one among others.
  void prepare_curve(const Point& x, Point& direction) {
    this->require_same_shape(x, direction);
    const auto& algebra = this->algebra();
    Point along_x = algebra.overlap(x, direction);
    if (options_.control_feasibility) along_x = algebra.solve(gram(x), along_x);
    algebra.add_product(x, -along_x, direction);
    rotation_ = detail::skew_part(along_x);
    if (options_.rotation_invariant) rotation_.setZero();
    curve_.prepare(algebra, Tangent<Scalar>{x, direction, rotation_, multipliers_});
  }

  double aim(const Point& x, const Point& gradient, Point& direction) {
    prepare_curve(x, direction);
    const double slope = -this->inner(gradient, direction);
    if (options_.rotation_invariant) return slope;
    return slope - dot(detail::skew_part(multipliers_), rotation_);
  }

  void step(const Point& x, const Point& direction, double tau, Point& scratch, Point& y) const {
    curve_.at(this->algebra(), Tangent<Scalar>{x, direction, rotation_, multipliers_}, tau, scratch,
              y);
  }

  /// X*G at the point last given to `to_gradient`: the Lagrange multipliers at a solution.
  const Point& multipliers() const { return multipliers_; }

 private:
  using Real = RealOf<Scalar>;

  static auto identity(const Point& x) { return Point::Identity(x.cols(), x.cols()); }
  Point gram(const Point& x) const { return this->algebra().hermitian_overlap(x, x); }

  StiefelOptions options_;
  Curve curve_;
  Point multipliers_;
  Point rotation_;
};

}  // namespace orthowave::stiefel
