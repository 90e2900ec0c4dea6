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

/// The numbers as real ones. Eigen does not vectorize products of real and complex numbers.
template <class Scalar>
auto as_reals(Scalar* first, Index count) {
  using Plain = std::remove_const_t<Scalar>;
  using Reals = std::conditional_t<std::is_const_v<Scalar>, const ArrayOf<RealOf<Plain>>,
                                   ArrayOf<RealOf<Plain>>>;
  using Map = Eigen::Map<Reals>;
  return Map(reinterpret_cast<typename Map::PointerArgType>(first),
             is_complex<Plain> ? 2 * count : count);
}

/// A factor for each of those real numbers, from one for each Scalar.
template <class Scalar>
ArrayOf<RealOf<Scalar>> factors_for_reals(const double* first, Index count) {
  constexpr Index parts = is_complex<Scalar> ? 2 : 1;
  ArrayOf<RealOf<Scalar>> factors(parts * count);
  for (Index i = 0; i < count; ++i)
    factors[parts * i] = factors[parts * i + parts - 1] = RealOf<Scalar>(first[i]);
  return factors;
}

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
