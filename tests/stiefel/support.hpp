// Objectives and measures that the tests of the core share.
#pragma once

#include <complex>
#include <functional>
#include "catch.hpp"

#include "orthowave/stiefel/minimize.hpp"
#include "orthowave/stiefel/random.hpp"

namespace stiefel_test {

using namespace orthowave::stiefel;
using Complex = std::complex<double>;
using Real = Matrix<double>;

/// One type for all objectives, so that the driver is compiled once for each manifold.
template <class Scalar>
using Objective = std::function<double(const Matrix<Scalar>&, Matrix<Scalar>&)>;

template <class Scalar>
Matrix<Scalar> times(const Matrix<Scalar>& a, const Matrix<Scalar>& b) {
  Matrix<Scalar> product = Matrix<Scalar>::Zero(a.rows(), b.cols());
  product.noalias() += a * b;
  return product;
}

template <class Scalar>
Matrix<Scalar> overlap(const Matrix<Scalar>& a, const Matrix<Scalar>& b) {
  return times<Scalar>(a.adjoint(), b);
}

template <class Scalar>
double distance(const Matrix<Scalar>& a, const Matrix<Scalar>& b) {
  return (a - b).norm();
}

/// Brockett's Σ_ij i·w_j·|X_ij|², counted from 1, with w_j = p + 1 − j.
template <class Scalar>
Objective<Scalar> brockett() {
  return [](const Matrix<Scalar>& x, Matrix<Scalar>& gradient) {
    for (int j = 0; j < x.cols(); ++j) {
      for (int i = 0; i < x.rows(); ++i) {
        gradient(i, j) = RealOf<Scalar>(2 * (i + 1) * (x.cols() - j)) * x(i, j);
      }
    }
    return dot(x, gradient) / 2;
  };
}

/// Σ_j j(p + 1 − j), by the rearrangement inequality.
inline double brockett_minimum(int p) { return p * (p + 1) * (p + 2) / 6.0; }

/// The curve that a manifold follows from x, for an objective whose gradient there is g.
template <class M>
struct Path {
  using Point = typename M::Point;

  Path(M on, Point from, const Point& g) : manifold(std::move(on)), x(std::move(from)), d(g) {
    manifold.to_gradient(x, d);
    aim(d);
  }

  void aim(const Point& direction) {
    aimed = direction;
    slope = manifold.aim(x, d, aimed);
  }

  Point operator()(double tau) {
    Point scratch, y;
    manifold.step(x, aimed, tau, scratch, y);
    return y;
  }

  /// −Y'(0), by a central difference.
  Point direction(double h = 1e-6) { return ((*this)(-h) - (*this)(h)) / (2 * h); }

  M manifold;
  Point x, d, aimed;
  double slope = 0;
};

}  // namespace stiefel_test
