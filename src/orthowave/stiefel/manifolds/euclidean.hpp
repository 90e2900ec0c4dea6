// No constraint at all, for free variables beside constrained ones.
#pragma once

#include "orthowave/stiefel/algebra.hpp"
#include "orthowave/stiefel/manifolds/matrix_space.hpp"

namespace orthowave::stiefel {

template <class Scalar, class Algebra = EigenAlgebra<Scalar>>
class Euclidean : public detail::MatrixSpace<Scalar, Algebra> {
 public:
  using Point = Matrix<Scalar>;
  using detail::MatrixSpace<Scalar, Algebra>::MatrixSpace;

  static void project(Point& /*x*/) {}
  static double feasibility(const Point& /*x*/) { return 0; }
  void to_gradient(const Point& x, Point& gradient) const { this->require_same_shape(x, gradient); }

  double aim(const Point& /*x*/, const Point& gradient, Point& direction) const {
    return -this->inner(gradient, direction);
  }

  void step(const Point& x, const Point& direction, double tau, Point& /*scratch*/,
            Point& y) const {
    this->combine(1, x, -tau, direction, y);
  }
};

}  // namespace orthowave::stiefel
