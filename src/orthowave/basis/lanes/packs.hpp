// Complex numbers in SIMD lanes, with the real and imaginary parts apart. The compiler's vector
// types give AVX-512, AVX2, SSE or NEON from this one source.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

namespace orthowave::detail {

#if defined(__AVX512F__)
inline constexpr int vector_bytes = 64;
#elif defined(__AVX__)
inline constexpr int vector_bytes = 32;
#else
inline constexpr int vector_bytes = 16;
#endif

template <class Real>
struct Pack {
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
  /// Times x + iy.
  Pack times(Real x, Real y) const { return {re * x - im * y, re * y + im * x}; }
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
    for (Vector Pack::*part : {&Pack::re, &Pack::im}) {
      Vector rows[lanes], next[lanes];
#pragma GCC unroll 16
      for (int i = 0; i < lanes; ++i) rows[i] = from[i].*part;
#pragma GCC unroll 4
      for (int round = 1; round < lanes; round *= 2) {
#pragma GCC unroll 8
        for (int i = 0; i < lanes / 2; ++i) {
          next[2 * i] = zip<0>(rows[i], rows[i + lanes / 2], std::make_index_sequence<lanes>());
          next[2 * i + 1] =
              zip<lanes / 2>(rows[i], rows[i + lanes / 2], std::make_index_sequence<lanes>());
        }
#pragma GCC unroll 16
        for (int i = 0; i < lanes; ++i) rows[i] = next[i];
      }
#pragma GCC unroll 16
      for (int i = 0; i < lanes; ++i) to[i].*part = rows[i];
    }
  }

 private:
  /// a[first], b[first], a[first + 1], b[first + 1], …
  template <int first, std::size_t... i>
  static Vector zip(const Vector& a, const Vector& b, std::index_sequence<i...> /*lanes*/) {
#if defined(__clang__)
    return __builtin_shufflevector(a, b, (first + i / 2 + i % 2 * lanes)...);
#else
    using Place = std::conditional_t<sizeof(Real) == 4, std::int32_t, std::int64_t>;
    using Places [[gnu::vector_size(vector_bytes)]] = Place;
    return __builtin_shuffle(a, b, Places{static_cast<Place>(first + i / 2 + i % 2 * lanes)...});
#endif
  }
};

}  // namespace orthowave::detail
