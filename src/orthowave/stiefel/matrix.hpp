// Dense matrices and the few operations on them that need no knowledge of the row distribution.
#pragma once

#include <Eigen/Core>

namespace orthowave::stiefel {

template <class Scalar>
using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

template <class Scalar>
using RealOf = typename Eigen::NumTraits<Scalar>::Real;

/// ⟨A, B⟩ = Re tr(A*B).
template <class A, class B>
double dot(const Eigen::MatrixBase<A>& a, const Eigen::MatrixBase<B>& b) {
  return static_cast<double>(Eigen::numext::real(a.conjugate().cwiseProduct(b).sum()));
}

/// A = vectors · diag(values) · vectors*, with ascending values.
template <class Scalar>
struct Spectrum {
  Eigen::VectorXd values;
  Matrix<Scalar> vectors;
};

namespace detail {

/// (A − A*)/2
template <class Scalar>
Matrix<Scalar> skew_part(const Matrix<Scalar>& a) {
  return (a - a.adjoint()) / RealOf<Scalar>(2);
}

/// (A + A*)/2
template <class Scalar>
Matrix<Scalar> hermitian_part(const Matrix<Scalar>& a) {
  return (a + a.adjoint()) / RealOf<Scalar>(2);
}

}  // namespace detail
}  // namespace orthowave::stiefel
