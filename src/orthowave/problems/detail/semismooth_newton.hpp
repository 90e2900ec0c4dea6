// The nearest correlation matrix of any rank, by the semismooth Newton method of Qi and Sun (SIAM
// J. Matrix Anal. Appl. 28, 2006). It minimizes the dual θ(y) = ½‖(C + Diag y)₊‖² − Σ y_i.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "orthowave/stiefel/algebra.hpp"

namespace orthowave::problems::detail {

/// θ and its derivatives at one y.
struct CorrelationDual {
  CorrelationDual(const Eigen::MatrixXd& c, Eigen::VectorXd at) : y(std::move(at)) {
    Eigen::MatrixXd shifted = c;
    shifted.diagonal() += y;
    spectrum = stiefel::EigenAlgebra<double>::diagonalize(shifted);
    const Eigen::VectorXd positive = spectrum.values.cwiseMax(0);
    value = positive.squaredNorm() / 2 - y.sum();
    gradient = (spectrum.vectors.cwiseAbs2() * positive).array() - 1;
  }

  /// Solves Vh = −gradient by Jacobi-preconditioned conjugate gradients, where
  /// Vh = diag(P(Ω∘(PᵀDiag(h)P))Pᵀ) and Ω holds the divided differences of max(λ, 0).
  Eigen::VectorXd newton_step() const {
    const Eigen::MatrixXd& p = spectrum.vectors;
    const Eigen::MatrixXd omega = positive_columns_of_omega();
    const Eigen::MatrixXd p_positive = p.rightCols(omega.cols());
    const double error = gradient.norm();
    const double damping = 1e-8 * std::min(1.0, error);
    const auto diagonal_of = [&](const Eigen::MatrixXd& left, const Eigen::MatrixXd& middle,
                                 const Eigen::MatrixXd& right) -> Eigen::VectorXd {
      const Eigen::MatrixXd product = left * middle;
      return product.cwiseProduct(right).rowwise().sum();
    };
    const Eigen::VectorXd jacobi =
        diagonal_of(p.cwiseAbs2(), omega, p_positive.cwiseAbs2()).cwiseMax(1e-8);

    Eigen::VectorXd step = Eigen::VectorXd::Zero(y.size()), search = step, residual = -gradient;
    double previous = 1;
    for (int i = 0; i < 200 && residual.norm() > std::min(1e-2, error) * error; ++i) {
      const double current = residual.dot(residual.cwiseQuotient(jacobi));
      search = residual.cwiseQuotient(jacobi) + current / previous * search;
      previous = current;
      const Eigen::MatrixXd scaled = search.asDiagonal() * p_positive;
      const Eigen::MatrixXd rotated = p.transpose() * scaled;
      const Eigen::VectorXd image =
          diagonal_of(p, omega.cwiseProduct(rotated), p_positive) + damping * search;
      const double length = current / search.dot(image);
      step += length * search;
      residual -= length * image;
    }
    return step;
  }

  /// Ω vanishes between two negative λ, so these columns suffice if the mixed entries count twice.
  Eigen::MatrixXd positive_columns_of_omega() const {
    const Eigen::VectorXd& lambda = spectrum.values;
    const Eigen::Index negatives = (lambda.array() <= 0).count();
    const Eigen::ArrayXd positive = lambda.tail(lambda.size() - negatives);
    Eigen::MatrixXd omega = Eigen::MatrixXd::Ones(lambda.size(), positive.size());
    for (Eigen::Index i = 0; i < negatives; ++i)
      omega.row(i) = 2 * positive / (positive - lambda(i));
    return omega;
  }

  Eigen::VectorXd y;
  stiefel::Spectrum<double> spectrum;  // of C + Diag y
  double value = 0;
  Eigen::VectorXd gradient;
};

/// The eigenpairs of the correlation matrix nearest to C. Its diagonal is 1 within `tolerance`
/// unless rounding prevents that, which a start can bear.
inline stiefel::Spectrum<double> repair_correlation(const Eigen::MatrixXd& c, double tolerance) {
  CorrelationDual dual(c, 1 - c.diagonal().array());
  for (int iteration = 0; iteration < 100 && dual.gradient.norm() > tolerance; ++iteration) {
    Eigen::VectorXd step = dual.newton_step();
    const auto acceptable = [&](const CorrelationDual& trial) {
      return trial.value <=
             dual.value + 1e-4 * dual.gradient.dot(step) + 1e-14 * std::abs(dual.value);
    };
    CorrelationDual trial(c, dual.y + step);
    for (int cuts = 0; cuts < 30 && !acceptable(trial); ++cuts) {
      step /= 2;
      trial = CorrelationDual(c, dual.y + step);
    }
    if (!acceptable(trial)) break;
    dual = std::move(trial);
  }
  return {dual.spectrum.values.cwiseMax(0), std::move(dual.spectrum.vectors)};
}

}  // namespace orthowave::problems::detail
