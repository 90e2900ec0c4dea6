#include "orthowave/parallel/packed_blocks.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

namespace orthowave::detail {
namespace {

constexpr Index run_length = 64;

template <class Integer>
struct PackedRun {
  float scale;
  Integer digits[run_length];
};

template <class Integer, class Real>
void pack_run(const Real* numbers, float* words) {
  constexpr Real most = std::numeric_limits<Integer>::max();
  Real largest = 1e-30F;
#pragma omp simd reduction(max : largest)
  for (Index i = 0; i < run_length; ++i)
    largest = std::abs(numbers[i]) > largest ? std::abs(numbers[i]) : largest;
  PackedRun<Integer> run;
  run.scale = static_cast<float>(largest / most);
  const Real inverse = most / largest;
#pragma omp simd
  for (Index i = 0; i < run_length; ++i)
    run.digits[i] = static_cast<Integer>(
        static_cast<int>(numbers[i] * inverse + std::copysign(Real(0.5), numbers[i])));
  std::memcpy(words, &run, sizeof run);
}

template <class Integer, class Real>
void unpack_run(const float* words, Real* numbers) {
  PackedRun<Integer> run;
  std::memcpy(&run, words, sizeof run);
#pragma omp simd
  for (Index i = 0; i < run_length; ++i) numbers[i] = Real(run.scale) * Real(run.digits[i]);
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
