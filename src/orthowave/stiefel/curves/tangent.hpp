// A tangent direction in the form that the curves take.
#pragma once

#include <functional>
#include <stdexcept>

#include "orthowave/stiefel/matrix.hpp"

namespace orthowave::stiefel {

/// E = X·rotation + normal, split as in (3.6). A curve has Y(0) = X and Y'(0) = −E. Its
/// `prepare` does the work that all trial steps share, and its `at` gives Y(τ).
template <class Scalar>
struct Tangent {
  const Matrix<Scalar>& x;
  const Matrix<Scalar>& normal;       ///< (I − XX*)E, the paper's −W
  const Matrix<Scalar>& rotation;     ///< X*E, skew-Hermitian
  const Matrix<Scalar>& multipliers;  ///< X*G
};

/// Gives the free p×p matrix of a generalized curve, (8.2) to (8.4), for each new direction.
template <class Scalar>
using CurveParameter = std::function<Matrix<Scalar>(const Tangent<Scalar>&)>;

namespace detail {

/// The parameter's value, or zero if it is not set.
template <class Scalar>
Matrix<Scalar> value_of(const CurveParameter<Scalar>& parameter, const Tangent<Scalar>& tangent) {
  const Eigen::Index p = tangent.x.cols();
  if (!parameter) return Matrix<Scalar>::Zero(p, p);
  Matrix<Scalar> value = parameter(tangent);
  if (value.rows() != p || value.cols() != p) {
    throw std::invalid_argument("the parameter of a curve must be a p-by-p matrix");
  }
  return value;
}

}  // namespace detail
}  // namespace orthowave::stiefel
