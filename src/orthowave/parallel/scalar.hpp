// Orbitals come in four number types: real or complex, in single or double precision.
#pragma once

#include <complex>
#include <type_traits>

#include "orthowave/parallel/threads.hpp"
#include "orthowave/stiefel/matrix.hpp"

namespace orthowave::detail {

using stiefel::Matrix;
using stiefel::RealOf;
using stiefel::Spectrum;

using Complex = std::complex<double>;

template <class Scalar>
inline constexpr bool is_complex = Eigen::NumTraits<Scalar>::IsComplex;

template <class Scalar>
inline constexpr bool is_single = std::is_same_v<RealOf<Scalar>, float>;

template <class Scalar>
using SingleOf = std::conditional_t<is_complex<Scalar>, std::complex<float>, float>;

template <class Scalar>
using DoubleOf = std::conditional_t<is_complex<Scalar>, Complex, double>;

template <class Scalar>
using ArrayOf = Eigen::Array<Scalar, Eigen::Dynamic, 1>;

/// Adjacent columns of a matrix, to read and to write.
template <class Scalar>
using View = Eigen::Ref<const Matrix<Scalar>>;
template <class Scalar>
using Columns = Eigen::Ref<Matrix<Scalar>>;

}  // namespace orthowave::detail

/// Expands MACRO(Scalar) for each of the four, to instantiate function templates.
#define ORTHOWAVE_FOR_EACH_SCALAR(MACRO) \
  MACRO(float) MACRO(double) MACRO(std::complex<float>) MACRO(std::complex<double>)

// NOLINTBEGIN(bugprone-macro-parentheses)
#define ORTHOWAVE_INSTANTIATE_CLASS(NAME)   \
  template class NAME<float>;               \
  template class NAME<double>;              \
  template class NAME<std::complex<float>>; \
  template class NAME<std::complex<double>>
// NOLINTEND(bugprone-macro-parentheses)
