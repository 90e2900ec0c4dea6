#include "orthowave/parallel/row_algebra.hpp"

#include <algorithm>
#include <vector>

#include "orthowave/parallel/lapack.hpp"

namespace orthowave::detail {
namespace {

/// Long sums go in stretches of this many rows, which are added up in double precision. That keeps
/// single-precision overlaps accurate, and each stretch in cache.
constexpr Index stretch = 2048;

/// The rows that make a product with an m×k matrix worth a thread.
Index product_grain(Index m, Index k) { return 1 + 100'000 / std::max<Index>(m * k, 1); }

template <class Scalar>
void multiply_rows(const View<Scalar>& a, const View<Scalar>& c, double keep, Columns<Scalar>& y) {
  parallel_ranges(a.rows(), product_grain(c.rows(), c.cols()), [&](Range rows) {
    Lapack<Scalar>::multiply(a.middleRows(rows.first, rows.size), c, keep,
                             y.middleRows(rows.first, rows.size));
  });
}

}  // namespace

template <class Scalar>
Eigen::ArrayXd RowAlgebra<Scalar>::local_column_inner(In a, In b) {
  // Threads take rows, as in the products, so that each finds its data in its own cache.
  std::vector<Eigen::ArrayXd> sums(available_threads(), Eigen::ArrayXd::Zero(a.cols()));
  parallel_ranges(a.rows(), light_work / std::max<Index>(a.cols(), 1), [&](Range rows) {
    Eigen::ArrayXd& mine = sums[sums.size() > 1 ? thread_index() : 0];
    for (Index j = 0; j < a.cols(); ++j) {
      double total = 0;
      for (Index i = rows.first; i < rows.end(); i += stretch) {
        const Index size = std::min(stretch, rows.end() - i);
        total += (as_reals(a.col(j).data() + i, size) * as_reals(b.col(j).data() + i, size)).sum();
      }
      mine[j] += total;
    }
  });
  for (std::size_t i = 1; i < sums.size(); ++i) sums.front() += sums[i];
  return sums.front();
}

template <class Scalar>
Eigen::ArrayXd RowAlgebra<Scalar>::column_inner(In a, In b) const {
  Eigen::ArrayXd sums = local_column_inner(a, b);
  ranks_.sum({sums.data(), sums.data() + sums.size()});
  return sums;
}

template <class Scalar>
void RowAlgebra<Scalar>::for_each_stretch(Index rows, Index width,
                                          const std::function<void(Range)>& body) {
  parallel_ranges(rows, product_grain(width, 1), [&](Range mine) {
    const Index count = 1 + (mine.size - 1) / stretch;
    for (Index i = 0; i < count && mine.size > 0; ++i) {
      const Range part = share(mine.size, count, i);
      body({mine.first + part.first, part.size});
    }
  });
}

template <class Scalar>
Matrix<Scalar> RowAlgebra<Scalar>::sum_of_stretches(
    Index rows, Index height, Index width, const std::function<void(Range, Dense&)>& term) const {
  using Wide = Matrix<DoubleOf<Scalar>>;
  std::vector<Wide> sums(available_threads(), Wide::Zero(height, width));
  std::vector<Dense> parts(sums.size(), Dense::Zero(height, width));
  for_each_stretch(height * width > 0 ? rows : 0, height * width, [&](Range part) {
    const int mine = sums.size() > 1 ? thread_index() : 0;
    term(part, parts[mine]);
    sums[mine] += parts[mine].template cast<DoubleOf<Scalar>>();
  });
  Wide& total = sums.front();
  for (std::size_t i = 1; i < sums.size(); ++i) total += sums[i];
  ranks_.sum({reinterpret_cast<double*>(total.data()),
              reinterpret_cast<double*>(total.data() + total.size())});
  return total.template cast<Scalar>();
}

template <class Scalar>
Matrix<Scalar> RowAlgebra<Scalar>::overlap(In a, In b) const {
  return sum_of_stretches(a.rows(), a.cols(), b.cols(), [&](Range rows, Dense& part) {
    Lapack<Scalar>::adjoint_multiply(a.middleRows(rows.first, rows.size),
                                     b.middleRows(rows.first, rows.size), part);
  });
}

template <class Scalar>
Matrix<Scalar> RowAlgebra<Scalar>::hermitian_overlap(In a, In b) const {
  Dense lower = sum_of_stretches(a.rows(), a.cols(), b.cols(), [&](Range rows, Dense& part) {
    Lapack<Scalar>::lower_product(a.middleRows(rows.first, rows.size),
                                  b.middleRows(rows.first, rows.size), part);
  });
  lower.diagonal() = lower.diagonal().real().template cast<Scalar>();
  return lower.template selfadjointView<Eigen::Lower>();
}

template <class Scalar>
void RowAlgebra<Scalar>::multiply(In a, In c, Columns<Scalar> y) {
  multiply_rows<Scalar>(a, c, 0, y);
}

template <class Scalar>
void RowAlgebra<Scalar>::add_product(In a, In c, Columns<Scalar> y) {
  multiply_rows<Scalar>(a, c, 1, y);
}

template <class Scalar>
Matrix<Scalar> RowAlgebra<Scalar>::product(In a, In c) {
  Dense y(a.rows(), c.cols());
  multiply(a, c, y);
  return y;
}

template <class Scalar>
void RowAlgebra<Scalar>::transform(Dense& a, In c) {
  for_each_stretch(a.rows(), c.size(), [&](Range rows) {
    const Dense before = a.middleRows(rows.first, rows.size);
    Lapack<Scalar>::multiply(before, c, 0, a.middleRows(rows.first, rows.size));
  });
}

template <class Scalar>
void RowAlgebra<Scalar>::combine(double alpha, const Dense& a, double beta, const Dense& b,
                                 Dense& y) {
  using Real = RealOf<Scalar>;
  y.resize(a.rows(), a.cols());
  if (y.size() == 0) return;
  parallel_ranges(a.rows(), light_work / std::max<Index>(a.cols(), 1), [&](Range rows) {
    for (Index j = 0; j < a.cols(); ++j) {
      as_reals(&y(rows.first, j), rows.size) =
          Real(alpha) * as_reals(&a(rows.first, j), rows.size) +
          Real(beta) * as_reals(&b(rows.first, j), rows.size);
    }
  });
}

template <class Scalar>
Matrix<Scalar> RowAlgebra<Scalar>::solve(const Dense& a, const Dense& b) {
  return Lapack<Scalar>::solve(a, b);
}

template <class Scalar>
Matrix<Scalar> RowAlgebra<Scalar>::in_frame(In a, In u) {
  return RowAlgebra().overlap(u, product(a, u));
}

// Eigenvectors of close eigenvalues hang on the last bit, so all ranks take the root's.
template <class Scalar>
Spectrum<Scalar> RowAlgebra<Scalar>::diagonalize(const Dense& a) const {
  Spectrum<Scalar> spectrum = Lapack<Scalar>::diagonalize(a);
  ranks_.broadcast(std::span(spectrum.values.data(), spectrum.values.size()));
  ranks_.broadcast(std::span(spectrum.vectors.data(), spectrum.vectors.size()));
  return spectrum;
}

template <class Scalar>
Spectrum<Scalar> RowAlgebra<Scalar>::diagonalize(const Dense& a, const Dense& s) const {
  Dense t = Lapack<Scalar>::orthonormalizer(s);
  t.conservativeResize(t.rows(), static_cast<Index>(ranks_.broadcast(t.cols())));
  ranks_.broadcast(std::span(t.data(), t.size()));
  Spectrum<Scalar> spectrum = diagonalize(in_frame(a, t));
  spectrum.vectors = product(t, spectrum.vectors);
  return spectrum;
}

template <class Scalar>
Matrix<Scalar> RowAlgebra<Scalar>::unitary_factor(const Dense& a) const {
  return product(a, inverse_root(RowAlgebra().overlap(a, a)));
}

template <class Scalar>
Matrix<Scalar> RowAlgebra<Scalar>::inverse_root(const Dense& a) const {
  const auto [squares, axes] = diagonalize(a);
  const Dense roots = squares.array()
                          .max(is_single<Scalar> ? 1e-4 : 1e-12)
                          .rsqrt()
                          .matrix()
                          .template cast<Scalar>()
                          .asDiagonal();
  return in_frame(roots, axes.adjoint());
}

ORTHOWAVE_INSTANTIATE_CLASS(RowAlgebra);

}  // namespace orthowave::detail
