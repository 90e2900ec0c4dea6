// Unit spheres, one for each column of a matrix. A single column is the case p = 1 of Lemma 3.1.
#pragma once

#include <cmath>
#include <stdexcept>

#include "orthowave/stiefel/algebra.hpp"
#include "orthowave/stiefel/manifolds/matrix_space.hpp"

namespace orthowave::stiefel {

/// The curve (3.11) column by column, where J is a number. It needs all rows at hand.
template <class Scalar>
class Spheres : public detail::MatrixSpace<Scalar, EigenAlgebra<Scalar>> {
 public:
  using Point = Matrix<Scalar>;

  /// The number of spheres, so that the stopping rule sees the mean move of one.
  static double rows(const Point& x) { return static_cast<double>(x.cols()); }

  static double feasibility(const Point& x) {
    return (x.colwise().squaredNorm().array() - 1).matrix().norm();
  }

  static void project(Point& x) {
    if (x.size() == 0) throw std::invalid_argument("the point is empty");
    for (auto column : x.colwise()) {
      const Real length = column.norm();
      if (!std::isfinite(length)) throw std::invalid_argument("the point is not finite");
      if (length == 0) throw std::invalid_argument("a column of the point is zero");
      column /= length;
    }
  }

  void to_gradient(const Point& x, Point& gradient) {
    this->require_same_shape(x, gradient);
    multipliers_.resize(1, x.cols());
    for (Eigen::Index i = 0; i < x.cols(); ++i) {
      const Real multiplier = Eigen::numext::real(x.col(i).dot(gradient.col(i)));
      gradient.col(i) -= multiplier * x.col(i);
      multipliers_(0, i) = multiplier;
    }
  }

  const Point& multipliers() const { return multipliers_; }

  double aim(const Point& x, const Point& gradient, Point& direction) {
    this->require_same_shape(x, direction);
    squares_.resize(x.cols());
    rotations_.resize(x.cols());
    double slope = 0;
    for (Eigen::Index i = 0; i < x.cols(); ++i) {
      const Scalar along_x = x.col(i).dot(direction.col(i)) / x.col(i).squaredNorm();  // (4.13)
      rotations_(i) = along_x - Eigen::numext::real(along_x);
      direction.col(i) -= along_x * x.col(i);
      squares_(i) = direction.col(i).squaredNorm();
      slope -= dot(gradient.col(i), direction.col(i) + rotations_(i) * x.col(i));
    }
    return slope;
  }

  void step(const Point& x, const Point& direction, double tau, Point& /*scratch*/,
            Point& y) const {
    y.resizeLike(x);
    for (Eigen::Index i = 0; i < x.cols(); ++i) {
      const Scalar excess = Real(tau * tau / 4) * squares_(i) + Real(tau / 2) * rotations_(i);
      const Scalar inverse = Real(1) / (Real(1) + excess);
      y.col(i) = x.col(i) -
                 (Real(2) * excess * inverse * x.col(i) + Real(tau) * inverse * direction.col(i));
    }
  }

 private:
  using Real = RealOf<Scalar>;
  Point multipliers_;
  Eigen::VectorX<Real> squares_;      // w*w
  Eigen::VectorX<Scalar> rotations_;  // x*e, which is imaginary
};

}  // namespace orthowave::stiefel
