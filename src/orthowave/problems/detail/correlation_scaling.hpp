// From a covariance matrix, or one with a least eigenvalue, to the Gram matrix VᵀV of unit vectors.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <stdexcept>
#include <string>

namespace orthowave::problems::detail {

inline Eigen::VectorXd variances_of(const Eigen::MatrixXd& covariance) {
  for (Eigen::Index i = 0; i < covariance.rows(); ++i) {
    if (covariance(i, i) > 0) continue;
    throw std::invalid_argument(
        "a covariance matrix needs positive variances on its diagonal, but entry " +
        std::to_string(i + 1) + ", counted from 1, is not");
  }
  return covariance.diagonal();
}

/// σ_i·σ_j
inline Eigen::MatrixXd deviation_products(const Eigen::VectorXd& variances) {
  Eigen::MatrixXd products(variances.size(), variances.size());
  for (Eigen::Index j = 0; j < products.cols(); ++j) {
    for (Eigen::Index i = 0; i < products.rows(); ++i)
      products(i, j) = i == j ? variances[i] : std::sqrt(variances[i]) * std::sqrt(variances[j]);
  }
  return products;
}

/// (A/σσ − δI)/(1 − δ). Empty `variances` are ones.
inline Eigen::MatrixXd as_gram_matrix(Eigen::MatrixXd a, const Eigen::VectorXd& variances,
                                      double delta) {
  if (a.size() > 0 && variances.size() > 0) a = a.cwiseQuotient(deviation_products(variances));
  for (Eigen::Index i = 0; i < a.rows(); ++i) a(i, i) -= delta;
  return a / (1 - delta);
}

}  // namespace orthowave::problems::detail
