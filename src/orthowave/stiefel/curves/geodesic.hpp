// The geodesic (2.1) of the canonical metric, and its generalization (8.2).
#pragma once

#include <Eigen/Cholesky>
#include <cmath>
#include <unsupported/Eigen/MatrixFunctions>
#include <utility>

#include "orthowave/stiefel/curves/tangent.hpp"

namespace orthowave::stiefel {

/// Y(τ) = [X, Q]·exp(τ[−X*E, −R*; R, F])·[I; 0] with W = QR. It is evaluated in the basis
/// [X, W/‖W‖], which exists at any rank of W.
template <class Scalar>
class Geodesic {
 public:
  Geodesic() = default;

  /// F is the skew-Hermitian part of `twist`. It is left out where W is too near a lower rank to
  /// define Q.
  explicit Geodesic(CurveParameter<Scalar> twist) : twist_(std::move(twist)) {}

  template <class Algebra>
  void prepare(const Algebra& algebra, const Tangent<Scalar>& tangent) {
    const Eigen::Index p = tangent.x.cols();
    const Dense gram = algebra.hermitian_overlap(tangent.normal, tangent.normal);
    const Real length = std::sqrt(Eigen::numext::real(gram.trace()));
    scale_ = length > 0 ? length : 1;
    generator_.setZero(2 * p, 2 * p);
    generator_.topLeftCorner(p, p) = -tangent.rotation;
    generator_.topRightCorner(p, p) = -gram / scale_;
    generator_.bottomLeftCorner(p, p).diagonal().setConstant(scale_);
    if (twist_) generator_.bottomRightCorner(p, p) = twist_in_basis(algebra, tangent, gram);
  }

  template <class Algebra>
  void at(const Algebra& algebra, const Tangent<Scalar>& tangent, double tau,
          Matrix<Scalar>& /*scratch*/, Matrix<Scalar>& y) const {
    const Eigen::Index p = tangent.x.cols();
    const Dense exponent = Real(tau) * generator_;
    const Dense flow = exponent.exp();
    y.setZero(tangent.x.rows(), p);
    algebra.add_product(tangent.x, flow.topLeftCorner(p, p), y);
    algebra.add_product(tangent.normal, flow.bottomLeftCorner(p, p) / -scale_, y);
  }

 private:
  using Dense = Matrix<Scalar>;
  using Real = RealOf<Scalar>;

  /// R⁻¹FR
  template <class Algebra>
  Dense twist_in_basis(const Algebra& algebra, const Tangent<Scalar>& tangent,
                       const Dense& gram) const {
    const Dense twist = detail::skew_part(detail::value_of(twist_, tangent));
    const Eigen::LLT<Dense> cholesky(gram);
    const Dense r = cholesky.matrixU();
    Dense product = Dense::Zero(r.rows(), r.cols());
    const bool full_rank =
        cholesky.info() == Eigen::Success && r.diagonal().real().minCoeff() > Real(1e-3) * scale_;
    if (!full_rank) return product;
    algebra.add_product(twist, r, product);
    return algebra.solve(r, product);
  }

  CurveParameter<Scalar> twist_;
  Dense generator_;
  Real scale_ = 1;
};

}  // namespace orthowave::stiefel
