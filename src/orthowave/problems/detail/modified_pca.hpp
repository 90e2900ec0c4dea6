// The start of section 6.2: C's leading principal components, with each column scaled to length 1.
#pragma once

#include "orthowave/problems/detail/semismooth_newton.hpp"
#include "orthowave/problems/eigenpairs.hpp"

namespace orthowave::problems::detail {

/// At least the `count` highest eigenpairs, ascending. AFBB finds a few of many faster than a full
/// decomposition does.
inline stiefel::Spectrum<double> leading_spectrum(const Eigen::MatrixXd& c, Eigen::Index count) {
  if (c.rows() >= 200 && 10 * count <= c.rows()) {
    const auto multiply = [&](const Eigen::MatrixXd& in, Eigen::MatrixXd& out) {
      stiefel::detail::adjoint_times(c, in, out);
    };
    EigenpairOptions options{.extreme = Extreme::highest};
    options.solver.max_iterations = static_cast<int>(c.rows() / count);
    const auto pairs = eigenpairs<double>({c.rows(), multiply}, count, options);
    if (pairs.converged()) return {pairs.eigenvalues.reverse(), pairs.x.rowwise().reverse()};
  }
  return stiefel::EigenAlgebra<double>::diagonalize(c);
}

/// V, of size rank×n.
inline Eigen::MatrixXd modified_pca(const Eigen::MatrixXd& c, Eigen::Index rank) {
  stiefel::Spectrum<double> spectrum = leading_spectrum(c, rank);
  if (spectrum.values.tail(rank).minCoeff() <= 0) spectrum = repair_correlation(c, 1e-6);
  // A row of zeros would have no gradient, and so would lower the rank for good.
  const Eigen::VectorXd lengths = spectrum.values.tail(rank).cwiseMax(1e-8).cwiseSqrt();
  Eigen::MatrixXd v = (spectrum.vectors.rightCols(rank) * lengths.asDiagonal()).transpose();

  // A variable that no leading component touches, as in a block-diagonal C, has no direction yet.
  const Eigen::MatrixXd spare = stiefel::random_matrix<double>(rank, c.rows(), 1);
  for (Eigen::Index i = 0; i < v.cols(); ++i) {
    if (v.col(i).norm() < 1e-6) v.col(i) = spare.col(i);
    v.col(i).normalize();
  }
  return v;
}

}  // namespace orthowave::problems::detail
