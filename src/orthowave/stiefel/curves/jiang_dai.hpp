// The update (3.11) of Jiang and Dai.
#pragma once

#include <cmath>
#include <functional>
#include <stdexcept>
#include <utility>

#include "orthowave/stiefel/curves/tangent.hpp"

namespace orthowave::stiefel {

/// The two functions g of section 6.4.
inline double g1(double tau) { return tau / 2; }
inline double g2(double tau) { return tau * std::exp(-tau) / 2; }

/// Y(τ) = (2X + τW)J⁻¹ − X with J = I + (τ²/4)W*W + g(τ)X*E.
template <class Scalar>
class JiangDai {
 public:
  JiangDai() = default;

  explicit JiangDai(std::function<double(double)> g) : g_(std::move(g)) {
    constexpr double h = 1e-9;
    if (!g_ || g_(0) != 0 || !(std::abs(g_(h) / h - 0.5) < 1e-3)) {
      throw std::invalid_argument("the curve (3.11) needs g(0) = 0 and g'(0) = 1/2");
    }
  }

  template <class Algebra>
  void prepare(const Algebra& algebra, const Tangent<Scalar>& tangent) {
    gram_ = algebra.hermitian_overlap(tangent.normal, tangent.normal);
  }

  template <class Algebra>
  void at(const Algebra& algebra, const Tangent<Scalar>& tangent, double tau,
          Matrix<Scalar>& scratch, Matrix<Scalar>& y) const {
    using Real = RealOf<Scalar>;
    const Matrix<Scalar> excess = Real(tau * tau / 4) * gram_ + Real(g_(tau)) * tangent.rotation;
    const Matrix<Scalar> j = Matrix<Scalar>::Identity(excess.rows(), excess.cols()) + excess;
    // Y = X + τW + (2X + τW)(J⁻¹ − I): rounding errors shrink with the step.
    algebra.combine(2, tangent.x, -tau, tangent.normal, scratch);
    algebra.combine(1, tangent.x, -tau, tangent.normal, y);
    algebra.add_product(scratch, algebra.solve(j, -excess), y);
  }

 private:
  std::function<double(double)> g_ = g1;
  Matrix<Scalar> gram_;  // W*W
};

}  // namespace orthowave::stiefel
