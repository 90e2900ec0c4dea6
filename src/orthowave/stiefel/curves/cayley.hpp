// The Cayley transform, in full (2.2) and in the low-rank form of Wen and Yin (2.3). Both trace the
// same curve as (3.11) with g1, by Proposition 3.1.
#pragma once

#include <stdexcept>

#include "orthowave/stiefel/curves/tangent.hpp"

namespace orthowave::stiefel {
namespace detail {

/// P = (I − XX*/2)E
template <class Algebra, class Scalar>
void half_projection(const Algebra& algebra, const Tangent<Scalar>& tangent, Matrix<Scalar>& p) {
  p = tangent.normal;
  algebra.add_product(tangent.x, tangent.rotation / RealOf<Scalar>(2), p);
}

}  // namespace detail

/// Y(τ) = (I − τA/2)⁻¹(I + τA/2)X with the n×n matrix A = XP* − PX*. Each step costs O(n³).
template <class Scalar>
class Cayley {
 public:
  template <class Algebra>
  void prepare(const Algebra& algebra, const Tangent<Scalar>& tangent) {
    if (algebra.sum(1) != 1) throw std::invalid_argument("the Cayley curve needs all rows at hand");
    Dense p;
    detail::half_projection(algebra, tangent, p);
    generator_.setZero(p.rows(), p.rows());
    algebra.add_product(tangent.x, p.adjoint(), generator_);
    generator_ -= generator_.adjoint().eval();
    velocity_.setZero(p.rows(), p.cols());
    algebra.add_product(generator_, tangent.x, velocity_);
  }

  template <class Algebra>
  void at(const Algebra& algebra, const Tangent<Scalar>& tangent, double tau,
          Matrix<Scalar>& scratch, Matrix<Scalar>& y) const {
    Dense system = RealOf<Scalar>(-tau / 2) * generator_;
    system.diagonal().array() += Scalar(1);
    scratch = algebra.solve(system, velocity_);
    algebra.combine(1, tangent.x, tau, scratch, y);
  }

 private:
  using Dense = Matrix<Scalar>;
  Dense generator_;  // A
  Dense velocity_;   // AX
};

/// Y(τ) = X − τU(I + τV*U/2)⁻¹V*X with U = [P, X] and V = [X, −P].
template <class Scalar>
class WenYin {
 public:
  template <class Algebra>
  void prepare(const Algebra& algebra, const Tangent<Scalar>& tangent) {
    detail::half_projection(algebra, tangent, p_);
    const Eigen::Index columns = p_.cols();
    const Dense identity = Dense::Identity(columns, columns);
    const Dense half_rotation = tangent.rotation / Real(2);  // X*P
    const Dense minus_gram = -algebra.hermitian_overlap(p_, p_);
    vu_.resize(2 * columns, 2 * columns);
    vu_ << half_rotation, identity, minus_gram, half_rotation;
    vx_.resize(2 * columns, columns);
    vx_ << identity, half_rotation;
  }

  template <class Algebra>
  void at(const Algebra& algebra, const Tangent<Scalar>& tangent, double tau,
          Matrix<Scalar>& /*scratch*/, Matrix<Scalar>& y) const {
    Dense system = Real(tau / 2) * vu_;
    system.diagonal().array() += Scalar(1);
    const Dense weights = Real(-tau) * algebra.solve(system, vx_);
    y = tangent.x;
    algebra.add_product(p_, weights.topRows(p_.cols()), y);
    algebra.add_product(tangent.x, weights.bottomRows(p_.cols()), y);
  }

 private:
  using Dense = Matrix<Scalar>;
  using Real = RealOf<Scalar>;
  Dense p_;
  Dense vu_;  // V*U
  Dense vx_;  // V*X
};

}  // namespace orthowave::stiefel
