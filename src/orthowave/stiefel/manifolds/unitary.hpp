// Square orthogonal or unitary matrices: the case p = n of Lemma 3.1, where W vanishes.
#pragma once

#include <stdexcept>

#include "orthowave/stiefel/manifolds/stiefel.hpp"

namespace orthowave::stiefel {

/// Y(τ) = X(2J⁻¹ − I) with J = I + (τ/2)X*E. A real X keeps the sign of its determinant.
template <class Scalar>
class Unitary : public detail::MatrixSpace<Scalar, EigenAlgebra<Scalar>> {
 public:
  using Point = Matrix<Scalar>;

  static double feasibility(const Point& x) { return Stiefel<Scalar>().feasibility(x); }

  static void project(Point& x) {
    if (x.rows() != x.cols()) throw std::invalid_argument("a unitary matrix must be square");
    Stiefel<Scalar>().project(x);
  }

  void to_gradient(const Point& x, Point& gradient) {
    this->require_same_shape(x, gradient);
    multipliers_ = this->algebra().overlap(x, gradient);
    torque_ = detail::skew_part(multipliers_);
    gradient.setZero();
    this->algebra().add_product(x, torque_, gradient);
  }

  const Point& multipliers() const { return multipliers_; }

  double aim(const Point& x, const Point& gradient, Point& direction) {
    this->require_same_shape(x, direction);
    rotation_ =
        direction == gradient ? torque_ : detail::skew_part(this->algebra().overlap(x, direction));
    return -dot(torque_, rotation_);
  }

  void step(const Point& x, const Point& /*direction*/, double tau, Point& j, Point& y) const {
    const Point excess = RealOf<Scalar>(tau / 2) * rotation_;
    j = Point::Identity(x.cols(), x.cols()) + excess;
    y = x;
    this->algebra().add_product(x, this->algebra().solve(j, RealOf<Scalar>(-2) * excess), y);
  }

 private:
  Point multipliers_;  // X*G
  Point torque_;       // X*D
  Point rotation_;     // X*E
};

}  // namespace orthowave::stiefel
