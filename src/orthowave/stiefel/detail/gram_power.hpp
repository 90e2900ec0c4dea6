// Powers of positive definite p×p matrices.
#pragma once

#include <limits>
#include <stdexcept>

#include "orthowave/stiefel/matrix.hpp"

namespace orthowave::stiefel::detail {

/// V·diag(values^exponent)·V*
template <class Algebra, class Scalar>
Matrix<Scalar> power(const Algebra& algebra, const Spectrum<Scalar>& spectrum, double exponent) {
  const Eigen::VectorXd powers = spectrum.values.array().pow(exponent);
  const Matrix<Scalar> scaled = spectrum.vectors * powers.cast<RealOf<Scalar>>().asDiagonal();
  Matrix<Scalar> result = Matrix<Scalar>::Zero(scaled.rows(), scaled.cols());
  algebra.add_product(scaled, spectrum.vectors.adjoint(), result);
  return result;
}

/// Whether all eigenvalues are positive by more than their rounding error.
template <class Scalar>
bool is_definite(const Spectrum<Scalar>& spectrum) {
  constexpr double epsilon = std::numeric_limits<RealOf<Scalar>>::epsilon();
  return spectrum.values(0) > 8 * epsilon * spectrum.values.maxCoeff();
}

/// A power of the Gram matrix of a point's columns, which have to be independent.
template <class Algebra, class Scalar>
Matrix<Scalar> gram_power(const Algebra& algebra, const Matrix<Scalar>& gram, double exponent) {
  const Spectrum<Scalar> spectrum = algebra.diagonalize(gram);
  if (!is_definite(spectrum)) {
    throw std::invalid_argument("the columns of the point are linearly dependent");
  }
  return power(algebra, spectrum, exponent);
}

}  // namespace orthowave::stiefel::detail
