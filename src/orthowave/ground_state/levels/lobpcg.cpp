#include "orthowave/ground_state/levels/lobpcg.hpp"

#include <stdexcept>
#include <vector>

namespace orthowave::detail {

template <class Scalar>
Eigenpairs Lobpcg<Scalar>::solve(Index b, Matrix<Scalar>& x, const View<Scalar>& fixed,
                                 const Tolerances& tolerances, int max_iterations) {
  using Real = RealOf<Scalar>;
  const Index p = x.cols();
  Eigenpairs found{.converged = p == 0};
  if (p == 0) return found;
  for (Matrix<Scalar>* columns : arrays()) columns->resize(x.rows(), 3 * p);
  spare_.resize(x.rows(), 2 * p);

  const bool has_overlap = hamiltonian_.overlap();
  const Matrix<Scalar> product =
      has_overlap && fixed.cols() > 0 ? hamiltonian_.overlapped(b, fixed) : Matrix<Scalar>();
  const View<Scalar> overlapped_fixed = product.size() > 0 ? View<Scalar>(product) : fixed;
  const auto apply = [&](Index first, Index count) {
    auto columns = basis_.middleCols(first, count), image = image_.middleCols(first, count);
    project_out(fixed, overlapped_fixed, columns);
    hamiltonian_.apply(b, columns, image);
    project_out(overlapped_fixed, fixed, image);
    if (has_overlap) overlapped_.middleCols(first, count) = hamiltonian_.overlapped(b, columns);
    found.applications += count;
  };
  basis_.leftCols(p) = x;
  if (p == 2) {  // in a tiny basis, two random probes may be nearly parallel
    project_out(fixed, overlapped_fixed, basis_.leftCols(p));
    const auto first = basis_.leftCols(1);
    project_out(first, first / Real(algebra_.column_inner(first, first)[0]),
                basis_.middleCols(1, 1));
  }
  apply(0, p);
  found.values = rayleigh_ritz(p, p);

  for (int iteration = 0;; ++iteration) {
    auto residuals = spare_.leftCols(p);

    parallel_for(p, [&](Index j) {
      const auto reals = [&](auto&& columns) { return as_reals(columns.col(j).data(), x.rows()); };
      reals(residuals) = reals(image_) - Real(found.values[j]) * reals(overlapped());
    });

    const Eigen::ArrayXd excess =
        algebra_.column_inner(residuals, residuals).sqrt() - tolerances(found.values);
    std::vector<Index> active;
    for (Index j = 0; j < p; ++j) {
      if (excess[j] > 0) active.push_back(j);
    }
    found.converged = active.empty();
    if (found.converged || iteration == max_iterations) break;

    // Locked columns stay in X, but get no search directions.
    const Index count = std::ssize(active);
    const Index first_new = iteration == 0 ? p : p + count;
    for (Index i = 0; i < count && iteration > 0; ++i) {
      for (Matrix<Scalar>* columns : arrays()) columns->col(p + i) = columns->col(p + active[i]);
    }
    auto w = basis_.middleCols(first_new, count);
    parallel_for(count, [&](Index i) { w.col(i) = residuals.col(active[i]); });
    hamiltonian_.precondition(b, found.values(active), found.values.maxCoeff(), w);
    project_out(basis_.leftCols(p), overlapped().leftCols(p), w);
    apply(first_new, count);
    found.values = rayleigh_ritz(p, first_new + count);
  }
  x = basis_.leftCols(p);
  return found;
}

template <class Scalar>
void Lobpcg<Scalar>::project_out(const View<Scalar>& along, const View<Scalar>& measure,
                                 Columns<Scalar> w) const {
  if (along.cols() > 0) algebra_.add_product(along, -algebra_.overlap(measure, w), w);
}

template <class Scalar>
Eigen::ArrayXd Lobpcg<Scalar>::rayleigh_ritz(Index p, Index size) {
  const Spectrum<Scalar> ritz = algebra_.diagonalize(
      algebra_.hermitian_overlap(basis_.leftCols(size), image_.leftCols(size)),
      algebra_.hermitian_overlap(basis_.leftCols(size), overlapped().leftCols(size)));
  if (ritz.values.size() < p)
    throw std::runtime_error("the eigensolver's vectors became dependent");
  for (Matrix<Scalar>* columns : arrays()) {
    algebra_.multiply(columns->leftCols(p), ritz.vectors.topLeftCorner(p, p), spare_.leftCols(p));
    algebra_.multiply(columns->middleCols(p, size - p), ritz.vectors.block(p, 0, size - p, p),
                      spare_.rightCols(p));
    parallel_for(p, [&](Index j) {
      columns->col(j) = spare_.col(j) + spare_.col(p + j);
      columns->col(p + j) = spare_.col(p + j);
    });
  }
  return ritz.values.head(p);
}

ORTHOWAVE_INSTANTIATE_CLASS(Lobpcg);

}  // namespace orthowave::detail
