// Products with a real matrix of few columns. General kernels, Eigen's and OpenBLAS's alike, first
// copy their operands into panels, which for such shapes costs more than the arithmetic. These
// work in place, on accumulators in SIMD registers.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <type_traits>

#include "orthowave/stiefel/matrix.hpp"

namespace orthowave::stiefel::detail {

/// The most columns for which these kernels beat the general ones.
constexpr Eigen::Index thin_columns = 32;

/// Calls work(first, width) for groups that cover 0 … count − 1, with a compile-time width ≤ Most.
template <int Most, class Work>
void in_groups(Eigen::Index count, const Work& work, Eigen::Index first = 0) {
  for (; first + Most <= count; first += Most) work(first, std::integral_constant<int, Most>());
  if constexpr (Most > 1) in_groups<Most - 1>(count, work, first);
}

template <std::floating_point Real>
class ThinProducts {
 public:
  using Dense = Matrix<Real>;

  /// out = AᵀB for a thin B. With `lower_only`, entries above the diagonal are left unspecified.
  static void overlap(const Dense& a, const Dense& b, Dense& out, bool lower_only = false) {
    out.setZero(a.cols(), b.cols());
    if (a.rows() < lanes) {
      for (Index j = 0; j < b.cols(); ++j) {
        for (Index i = 0; i < a.cols(); ++i) out(i, j) = a.col(i).dot(b.col(j));
      }
      return;
    }
    // The last packet of rows overlaps the one before, so B gives it zeros there.
    const Index whole = a.rows() - a.rows() % lanes;
    Dense tail = b.bottomRows(lanes);
    tail.topRows(whole + lanes - a.rows()).setZero();
    for (Index top = 0; top < whole; top += chunk) {
      const Index bottom = std::min(top + chunk, whole);
      const Dense* const rest = bottom == whole && whole < a.rows() ? &tail : nullptr;
      for (Index i = 0; i < a.cols(); i += 4) {
        in_groups<widest>(lower_only ? std::min(i + 4, b.cols()) : b.cols(),
                          [&](Index j, auto width) {
                            add_overlap_tile<width>(a, i, b, j, top, bottom, rest, out);
                          });
      }
    }
  }

  /// Y += AC for a thin A.
  static void add_product(const Dense& a, const Dense& c, Dense& y) {
    Index row = 0;
    for (; row + 3 * lanes <= a.rows(); row += 3 * lanes) {
      in_groups<4>(c.cols(),
                   [&](Index j, auto width) { add_product_tile<width>(a, row, c, j, y); });
    }
    for (; row < a.rows(); ++row) {
      for (Index k = 0; k < a.cols(); ++k) y.row(row) += a(row, k) * c.row(k);
    }
  }

 private:
  using Index = Eigen::Index;
  using Packet = typename Eigen::internal::packet_traits<Real>::type;
  static constexpr Index lanes = Eigen::internal::packet_traits<Real>::size;
  static constexpr Index chunk = 1024;  // rows, so that four columns of A stay in the L1 cache
  static constexpr int widest = sizeof(Packet) == 64 ? 5 : 3;  // AVX-512 has twice the registers

  static Packet load(const Real* from) { return Eigen::internal::ploadu<Packet>(from); }

  /// Four columns of A from i, against Width columns of B from j. A's last column fills gaps.
  template <int Width>
  static void add_overlap_tile(const Dense& a, Index i, const Dense& b, Index j, Index top,
                               Index bottom, const Dense* tail, Dense& out) {
    std::array<const Real*, 4> left;
    for (int u = 0; u < 4; ++u) left[u] = a.col(std::min(i + u, a.cols() - 1)).data();
    const Real* right = b.col(j).data();
    Packet sums[4][Width] = {};
    const Index ahead = i + 8 <= a.cols() ? 4 * a.rows() : 0;
    const auto add_packet = [&](Index row, const Real* from, Index stride)
        __attribute__((always_inline)) {
#pragma GCC unroll 4
      for (int u = 0; u < 4; ++u) {
        if (j == 0) Eigen::internal::prefetch(left[u] + row + ahead);
        const Packet of_a = load(left[u] + row);
#pragma GCC unroll 5
        for (int v = 0; v < Width; ++v)
          sums[u][v] = Eigen::internal::pmadd(of_a, load(from + v * stride), sums[u][v]);
      }
    };
    for (Index row = top; row < bottom; row += lanes) add_packet(row, right + row, b.rows());
    if (tail) add_packet(a.rows() - lanes, tail->col(j).data(), lanes);
#pragma GCC unroll 4
    for (int u = 0; u < 4; ++u) {
#pragma GCC unroll 5
      for (int v = 0; v < Width; ++v) {
        if (i + u < a.cols()) out(i + u, j + v) += Eigen::internal::predux(sums[u][v]);
      }
    }
  }

  /// Three packets of rows, and Width columns of Y from j.
  template <int Width>
  static void add_product_tile(const Dense& a, Index row, const Dense& c, Index j, Dense& y) {
    Packet sums[Width][3] = {};
    for (Index k = 0; k < a.cols(); ++k) {
#pragma GCC unroll 4
      for (int v = 0; v < Width; ++v) {
        const auto factor = Eigen::internal::pset1<Packet>(c(k, j + v));
#pragma GCC unroll 4
        for (int u = 0; u < 3; ++u) {
          sums[v][u] = Eigen::internal::pmadd(load(&a(row + u * lanes, k)), factor, sums[v][u]);
        }
      }
    }
    Real* const corner = &y(row, j);
    const Index stride = y.rows();
#pragma GCC unroll 4
    for (int v = 0; v < Width; ++v) {
#pragma GCC unroll 4
      for (int u = 0; u < 3; ++u) {
        Real* const to = corner + v * stride + u * lanes;
        Eigen::internal::pstoreu(to, Eigen::internal::padd(load(to), sums[v][u]));
      }
    }
  }
};

/// out = A*B by the best kernel for the shape.
template <class Left, class Scalar>
void adjoint_times(const Left& a, const Matrix<Scalar>& b, Matrix<Scalar>& out) {
  if constexpr (std::floating_point<Scalar> && std::same_as<Left, Matrix<Scalar>>) {
    if (b.cols() <= thin_columns) return ThinProducts<Scalar>::overlap(a, b, out);
  }
  out.noalias() = a.adjoint() * b;
}

template <class A>
concept SparseByColumns = !A::IsRowMajor && requires(A a) {
  a.outerIndexPtr();
};

/// The same for a sparse, column-major A. Each of its entries serves several columns of B at once.
template <SparseByColumns Left, class Scalar>
void adjoint_times(const Left& a, const Matrix<Scalar>& b, Matrix<Scalar>& out) {
  out.resize(a.cols(), b.cols());
  in_groups<5>(b.cols(), [&](Eigen::Index j, auto width) {
    constexpr int columns = decltype(width)::value;
    for (Eigen::Index i = 0; i < a.cols(); ++i) {
      Eigen::RowVector<Scalar, columns> sum = Eigen::RowVector<Scalar, columns>::Zero();
      for (typename Left::InnerIterator entry(a, i); entry; ++entry) {
        sum += Eigen::numext::conj(entry.value()) * b.template block<1, columns>(entry.index(), j);
      }
      out.template block<1, columns>(i, j) = sum;
    }
  });
}

}  // namespace orthowave::stiefel::detail
