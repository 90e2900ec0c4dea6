// Products of tall matrices with few columns, in vectors of 64 bytes. BLAS spends as long on
// copying such matrices as on multiplying them, and Debian's knows few of the CPUs that have such
// vectors. Matrices are by columns, and a complex number is two adjacent real ones.
#pragma once

#include <algorithm>
#include <complex>
#include <cstring>
#include <utility>

#include "orthowave/parallel/threads.hpp"

namespace orthowave::detail {

#ifdef __AVX512F__
inline constexpr bool has_wide_vectors = true;
#else
inline constexpr bool has_wide_vectors = false;
#endif

template <class Real, int parts>
class TallProducts {
 public:
  /// All sizes count real numbers, but for the columns.
  template <class T>
  struct Span {
    T* data;
    Index rows, columns, stride;

    /// Beyond the last column, it is the last.
    T* column(Index j) const { return data + std::min(j, columns - 1) * stride; }
  };

  /// Y = A·C + keep·Y
  static void multiply(Span<const Real> a, Span<const Real> c, Real keep, Span<Real> y) {
    Panel panel[depth];
    for (Index first = 0; first < a.columns; first += depth, keep = 1) {
      const Index count = std::min(depth, a.columns - first);
      for (Index row = 0; row < a.rows; row += height) {
        const Index size = std::min(height, a.rows - row);
        for (Index k = 0; k < count; ++k) fetch(a.column(first + k) + row, size, panel[k]);
        for (Index j = 0; j < y.columns; j += width) {
          const Span<const Real> factors{c.column(j) + parts * first, count, y.columns - j,
                                         c.stride};
          multiply_tile(panel, factors, keep, {y.column(j) + row, size, y.columns - j, y.stride});
        }
      }
    }
  }

  /// Y = A*B, or at least its lower triangle.
  static void adjoint_multiply(Span<const Real> a, Span<const Real> b, bool is_lower,
                               Span<Real> y) {
    constexpr Index stretch = 8192 / sizeof(Real), group = 64;  // for the first and second cache
    for (Index j = 0; j < y.columns; ++j) std::fill_n(y.column(j), y.rows, 0);
    for (Index row = 0; row < a.rows; row += stretch) {
      const Index size = std::min(stretch, a.rows - row);
      for (Index first = 0; first < a.columns; first += group) {
        for (Index j = 0; j < b.columns; j += right) {
          for (Index i = first; i < std::min(first + group, a.columns); i += left) {
            if (is_lower && i + left <= j) continue;
            add_overlaps({a.column(i) + row, size, a.columns - i, a.stride},
                         {b.column(j) + row, size, b.columns - j, b.stride},
                         y.column(j) + parts * i, y.stride);
          }
        }
      }
    }
  }

 private:
  using Vector [[gnu::vector_size(64)]] = Real;
  static constexpr Index lanes = 64 / sizeof(Real);

  // Each tile has 24 sums, which stay in registers.
  static constexpr Index vectors = parts == 2 ? 3 : 4, width = parts == 2 ? 4 : 6;
  static constexpr Index height = vectors * lanes, depth = 96;
  static constexpr Index left = 4, right = parts == 2 ? 3 : 6;
  using Panel = Vector[vectors];

  [[gnu::always_inline]] static void load(const Real* from, Index size, Vector& to) {
    if (size >= lanes) return void(std::memcpy(&to, from, sizeof to));
    Real padded[lanes] = {};
    std::copy_n(from, std::max<Index>(size, 0), padded);
    std::memcpy(&to, padded, sizeof to);
  }

  /// Also asks for the rows that come next, since the hardware follows only a few columns.
  [[gnu::always_inline]] static void fetch(const Real* from, Index size, Panel& to) {
#pragma GCC unroll 4
    for (Index v = 0; v < vectors; ++v) {
      load(from + v * lanes, size - v * lanes, to[v]);
      __builtin_prefetch(from + height + v * lanes, 0, 2);
    }
  }

  /// Exchanges the real and imaginary parts.
  template <std::size_t... i>
  [[gnu::always_inline]] static void swap_parts(Vector& v, std::index_sequence<i...> /*lanes*/) {
    v = __builtin_shufflevector(v, v, (i ^ 1U)...);
  }

  /// Gives the real parts the other sign.
  template <std::size_t... i>
  [[gnu::always_inline]] static void negate_first(Vector& v, std::index_sequence<i...> /*lanes*/) {
    v *= Vector{(i % 2 == 0 ? Real(-1) : Real(1))...};
  }

  static constexpr auto each_lane = std::make_index_sequence<lanes>();

  static void multiply_tile(const Panel* panel, Span<const Real> c, Real keep, Span<Real> y) {
    Vector sums[width][parts][vectors] = {};
    const Real* factors[width];
#pragma GCC unroll 6
    for (Index j = 0; j < width; ++j) factors[j] = c.column(j);
    for (Index k = 0; k < c.rows; ++k) {
#pragma GCC unroll 24
      for (Index n = 0; n < width * parts * vectors; ++n) {
        const Index v = n % vectors, part = n / vectors % parts, j = n / vectors / parts;
        sums[j][part][v] += panel[k][v] * factors[j][parts * k + part];
      }
    }
#pragma GCC unroll 24
    for (Index n = 0; n < width * vectors; ++n) {
      const Index v = n % vectors, j = n / vectors, size = y.rows - v * lanes;
      if (j >= y.columns || size <= 0) continue;
      Vector sum = sums[j][0][v], other = sums[j][parts - 1][v];
      if constexpr (parts == 2)
        swap_parts(other, each_lane), negate_first(other, each_lane), sum += other;
      Real* to = y.data + j * y.stride + v * lanes;
      __builtin_prefetch(to + height, 1, 2);
      if (keep != 0) load(to, size, other), sum += keep * other;
      size >= lanes ? std::memcpy(to, &sum, sizeof sum)
                    : std::memcpy(to, &sum, size * sizeof(Real));
    }
  }

  static Real total(const Vector& v) {
    using Half [[gnu::vector_size(32)]] = Real;
    using Quarter [[gnu::vector_size(16)]] = Real;
    Half halves[2];
    std::memcpy(halves, &v, sizeof v);
    halves[0] += halves[1];
    Quarter quarters[2];
    std::memcpy(quarters, halves, sizeof quarters);
    const Quarter sum = quarters[0] + quarters[1];
    if constexpr (lanes == 16) return (sum[0] + sum[2]) + (sum[1] + sum[3]);
    return sum[0] + sum[1];
  }

  static void add_overlaps(Span<const Real> a, Span<const Real> b, Real* y, Index stride) {
    Vector sums[right][parts][left] = {};
    const auto add = [&](Index row, Index size) __attribute__((always_inline)) {
      Vector of_a[left], of_b;
#pragma GCC unroll 4
      for (Index i = 0; i < left; ++i) load(a.column(i) + row, size, of_a[i]);
#pragma GCC unroll 24
      for (Index n = 0; n < right * parts * left; ++n) {
        const Index i = n % left, part = n / left % parts, j = n / left / parts;
        if (i == 0) part == 0 ? load(b.column(j) + row, size, of_b) : swap_parts(of_b, each_lane);
        sums[j][part][i] += of_a[i] * of_b;
      }
    };
    const Index whole = a.rows - a.rows % lanes;
    for (Index row = 0; row < whole; row += lanes) add(row, lanes);
    if (whole < a.rows) add(whole, a.rows - whole);
#pragma GCC unroll 24
    for (Index n = 0; n < right * parts * left; ++n) {
      const Index i = n % left, part = n / left % parts, j = n / left / parts;
      Vector sum = sums[j][part][i];
      if (part == 1) negate_first(sum, each_lane), sum = -sum;
      if (i < a.columns && j < b.columns) y[j * stride + parts * i + part] += total(sum);
    }
  }
};

}  // namespace orthowave::detail
