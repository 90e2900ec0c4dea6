// The update (3.11) of Jiang and Dai.
#pragma once

#include "orthowave/stiefel/curves/tangent.hpp"

namespace orthowave::stiefel {

/// Y(τ) = (2X + τW)J⁻¹ − X with J = I + (τ²/4)W*W + (τ/2)X*E.
template <class Scalar>
class JiangDai {
 public:
  template <class Algebra>
  void prepare(const Algebra& algebra, const Tangent<Scalar>& tangent) {
    gram_ = algebra.hermitian_overlap(tangent.normal, tangent.normal);
  }

  template <class Algebra>
  void at(const Algebra& algebra, const Tangent<Scalar>& tangent, double tau,
          Matrix<Scalar>& scratch, Matrix<Scalar>& y) const {
    using Real = RealOf<Scalar>;
    const Matrix<Scalar> excess = Real(tau * tau / 4) * gram_ + Real(tau / 2) * tangent.rotation;
    const Matrix<Scalar> j = Matrix<Scalar>::Identity(excess.rows(), excess.cols()) + excess;
    // Y = X + τW + (2X + τW)(J⁻¹ − I): rounding errors shrink with the step.
    algebra.combine(2, tangent.x, -tau, tangent.normal, scratch);
    algebra.combine(1, tangent.x, -tau, tangent.normal, y);
    algebra.add_product(scratch, algebra.solve(j, -excess), y);
  }

 private:
  Matrix<Scalar> gram_;  // W*W
};

}  // namespace orthowave::stiefel
