#include "orthowave/parallel/packed_blocks.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

namespace orthowave::detail {
namespace {

constexpr Index run_length = 64;

// A run is its scale, and then its digits. The compiler keeps to vector instructions only if each
// conversion changes the width by at most a factor of two.
constexpr Index run_lanes = 16;
template <class T>
using RunPart [[gnu::vector_size(run_lanes * sizeof(T))]] = T;

template <class Integer, class Real>
void pack_run(const Real* numbers, float* words) {
  constexpr Real most = std::numeric_limits<Integer>::max();
  const Real largest =
      std::max<Real>(1e-30F, Eigen::Array<Real, run_length, 1>::Map(numbers).abs().maxCoeff());
  words[0] = static_cast<float>(largest / most);
  for (Index i = 0; i < run_length; i += run_lanes) {
    RunPart<Real> values;
    std::memcpy(&values, numbers + i, sizeof values);
    // Adding 2¹⁶ makes the conversion round down, and leaves the last 16 bits alone.
    const auto whole =
        __builtin_convertvector(values * (most / largest) + Real(65536.5), RunPart<std::int32_t>);
    const auto digits = __builtin_convertvector(
        __builtin_convertvector(whole, RunPart<std::int16_t>), RunPart<Integer>);
    std::memcpy(words + 1 + i * sizeof(Integer) / sizeof(float), &digits, sizeof digits);
  }
}

template <class Integer, class Real>
void unpack_run(const float* words, Real* numbers) {
  const Real scale = words[0];
  for (Index i = 0; i < run_length; i += run_lanes) {
    RunPart<Integer> digits;
    std::memcpy(&digits, words + 1 + i * sizeof(Integer) / sizeof(float), sizeof digits);
    const auto whole = __builtin_convertvector(
        __builtin_convertvector(digits, RunPart<std::int16_t>), RunPart<std::int32_t>);
    const RunPart<Real> values = scale * __builtin_convertvector(whole, RunPart<Real>);
    std::memcpy(numbers + i, &values, sizeof values);
  }
}

}  // namespace

template <class Real>
void pack_numbers(const Real* numbers, Index count, int bits, float* words) {
  Real last[run_length] = {};
  for (Index i = 0; i < count; i += run_length, words += packed_words(1, bits)) {
    const bool is_whole = i + run_length <= count;
    if (!is_whole) std::copy(numbers + i, numbers + count, last);
    const Real* run = is_whole ? numbers + i : last;
    bits == 8 ? pack_run<std::int8_t>(run, words) : pack_run<std::int16_t>(run, words);
  }
}

template <class Real>
void unpack_numbers(const float* words, int bits, Index count, Real* numbers) {
  Real last[run_length];
  for (Index i = 0; i < count; i += run_length, words += packed_words(1, bits)) {
    const bool is_whole = i + run_length <= count;
    Real* run = is_whole ? numbers + i : last;
    bits == 8 ? unpack_run<std::int8_t>(words, run) : unpack_run<std::int16_t>(words, run);
    if (!is_whole) std::copy_n(last, count - i, numbers + i);
  }
}

template void pack_numbers(const float*, Index, int, float*);
template void pack_numbers(const double*, Index, int, float*);
template void unpack_numbers(const float*, int, Index, float*);
template void unpack_numbers(const float*, int, Index, double*);

}  // namespace orthowave::detail
