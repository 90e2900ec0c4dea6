// Complex numbers in SIMD lanes, with the real and imaginary parts apart. The compiler's vector
// types give AVX-512, AVX2, SSE or NEON from this one source. See kernel.cpp for the macros.
#pragma once

#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

namespace orthowave::detail::ORTHOWAVE_VECTORS {

inline constexpr int vector_bytes = ORTHOWAVE_VECTOR_BYTES;

template <class Real>
struct alignas(vector_bytes) Pack {
  static constexpr int lanes = vector_bytes / sizeof(Real);
  using Vector [[gnu::vector_size(vector_bytes)]] = Real;

  Vector re, im;

  // Left to itself, GCC would copy a pack through memory, in halves that stall the next load.
  Pack() = default;
  Pack(Vector real, Vector imaginary) : re(real), im(imaginary) {}
  Pack(const Pack& other) : re(other.re), im(other.im) {}
  Pack& operator=(const Pack& other) { return re = other.re, im = other.im, *this; }

  Pack operator+(const Pack& b) const { return {re + b.re, im + b.im}; }
  Pack operator-(const Pack& b) const { return {re - b.re, im - b.im}; }
  Pack operator*(Real factor) const { return {re * factor, im * factor}; }
  /// Times x ± iy.
  template <int sign>
  Pack times(Real x, Real y) const {
    return sign > 0 ? Pack{re * x - im * y, im * x + re * y}
                    : Pack{re * x + im * y, im * x - re * y};
  }
  /// Times ±i.
  template <int sign>
  Pack turned() const {
    return sign > 0 ? Pack{-im, re} : Pack{im, -re};
  }

  static Vector load(const Real* from) {
    Vector v;
    std::memcpy(&v, from, sizeof v);
    return v;
  }
  static void store(const Vector& v, Real* to) { std::memcpy(to, &v, sizeof v); }

  /// Lane i of to[j] = lane j of from[i].
  static void transpose(const Pack* from, Pack* to) {
    transpose_part<&Pack::re>(from, to);
    transpose_part<&Pack::im>(from, to);
  }

 private:
  template <Vector Pack::*part>
  static void transpose_part(const Pack* from, Pack* to) {
    Vector rows[lanes];
#pragma GCC unroll 16
    for (int i = 0; i < lanes; ++i) rows[i] = from[i].*part;
    swap_blocks<1>(rows);
#pragma GCC unroll 16
    for (int i = 0; i < lanes; ++i) to[i].*part = rows[i];
  }

  /// Swaps the blocks of this size across the diagonal, and then all larger ones.
  template <int size>
  [[gnu::always_inline]] static void swap_blocks(Vector* rows) {
#pragma GCC unroll 16
    for (int i = 0; i < lanes; ++i) {
      if ((i & size) != 0) continue;
      const Vector a = rows[i], b = rows[i + size];
      rows[i] = weave<size, 0>(a, b, std::make_index_sequence<lanes>());
      rows[i + size] = weave<size, size>(a, b, std::make_index_sequence<lanes>());
    }
    if constexpr (2 * size < lanes) swap_blocks<2 * size>(rows);
  }

  /// Blocks of a and b in turn: every other one of each, from lane `first` on.
  template <int size, int first, std::size_t... i>
  static Vector weave(const Vector& a, const Vector& b, std::index_sequence<i...> /*lanes*/) {
#if defined(__clang__)
    return __builtin_shufflevector(a, b, (first + i + i / size % 2 * (lanes - size))...);
#else
    using Place = std::conditional_t<sizeof(Real) == 4, std::int32_t, std::int64_t>;
    using Places [[gnu::vector_size(vector_bytes)]] = Place;
    return __builtin_shuffle(
        a, b, Places{static_cast<Place>(first + i + i / size % 2 * (lanes - size))...});
#endif
  }
};

}  // namespace orthowave::detail::ORTHOWAVE_VECTORS
