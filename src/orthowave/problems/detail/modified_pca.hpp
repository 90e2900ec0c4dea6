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

/// Whether C = VᵀV, to rounding, for unit columns V of this rank.
inline bool is_correlation_matrix(const Eigen::MatrixXd& c,
                                  const stiefel::Spectrum<double>& spectrum, Eigen::Index rank) {
  if (spectrum.values.size() < c.rows() || (c.diagonal().array() != 1).any()) return false;
  const double rounding = 1e-14 * spectrum.values.maxCoeff();
  return spectrum.values[0] >= -rounding && (spectrum.values.array() > rounding).count() <= rank;
}

/// Λ^½·Pᵀ for the `rank` highest eigenpairs, with each λ raised to `floor`.
inline Eigen::MatrixXd principal_factor(const stiefel::Spectrum<double>& spectrum,
                                        Eigen::Index rank, double floor) {
  const Eigen::VectorXd lengths = spectrum.values.tail(rank).cwiseMax(floor).cwiseSqrt();
  return (spectrum.vectors.rightCols(rank) * lengths.asDiagonal()).transpose();
}

/// V, of size rank×n, from the `spectrum` of C.
inline Eigen::MatrixXd modified_pca(const Eigen::MatrixXd& c, stiefel::Spectrum<double> spectrum,
                                    Eigen::Index rank) {
  if (spectrum.values.tail(rank).minCoeff() <= 0) spectrum = repair_correlation(c, 1e-9);
  // A row of zeros would have no gradient, and so would lower the rank for good.
  Eigen::MatrixXd v = principal_factor(spectrum, rank, rank == c.rows() ? 1e-10 : 1e-8);

  // A variable that no leading component touches, as in a block-diagonal C, has no direction yet.
  const Eigen::MatrixXd spare = stiefel::random_matrix<double>(rank, c.rows(), 1);
  for (Eigen::Index i = 0; i < v.cols(); ++i) {
    if (v.col(i).norm() < 1e-6) v.col(i) = spare.col(i);
    v.col(i).normalize();
  }
  return v;
}

}  // namespace orthowave::problems::detail
