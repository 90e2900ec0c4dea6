// A preconditioner for the extremes of tr XᵀAX that needs nothing but products with A.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "orthowave/stiefel/random.hpp"

namespace orthowave::problems {

/// K = q(A) ≈ ½(A − σ)⁻¹, with σ just below the Ritz values and Chebyshev's q for the spectrum
/// above them. The products run in single precision, and each costs a fraction of an iteration. An
/// odd degree keeps K positive definite even if the bounds on the spectrum are wrong.
///
/// `Stored` is Eigen::MatrixXf or Eigen::SparseMatrix<float>.
template <class Stored>
class PolynomialPreconditioner {
 public:
  /// For the lowest eigenvalues of the symmetric matrix sign·a.
  template <class Given>
  PolynomialPreconditioner(const Given& a, double sign)
      : unit_(std::max(a.norm(), 1e-300)), a_((a * (sign / unit_)).template cast<float>()) {
    top_ = estimate_top();
  }

  /// Adapts K to a point with these multipliers XᵀG and this ‖D‖.
  void follow(const Eigen::MatrixXd& multipliers, double gradient_norm) {
    const Eigen::VectorXd ritz =
        stiefel::EigenAlgebra<double>::diagonalize(multipliers).values / (2 * unit_);
    bottom_ = ritz.maxCoeff();
    const double residual = gradient_norm / (2 * unit_ * std::sqrt(ritz.size()));
    const double depth = std::max(bottom_ - ritz.minCoeff(), residual);
    range_ = std::max({top_ - bottom_, depth, 1e-6});
    const int wanted = static_cast<int>(std::min(std::sqrt(range_ / depth), 1e3));
    degree_ = std::clamp(wanted | 1, 1, highest_degree);
    shift_ = bottom_ - std::max(depth, range_ / (highest_degree * highest_degree));
  }

  void operator()(const Eigen::MatrixXd& in, Eigen::MatrixXd& out) {
    const double size = std::max(in.norm(), 1e-300);
    for (Eigen::Index first = 0; first < in.cols(); first += width) {
      const Eigen::Index count = std::min(width, in.cols() - first);
      if constexpr (is_sparse) {
        residual_.setZero(width, in.rows());
        residual_.topRows(count) =
            (in.middleCols(first, count) / size).transpose().template cast<float>();
        solve();
        out.middleCols(first, count) =
            size / (2 * unit_) * sum_.topRows(count).transpose().template cast<double>();
      } else {
        residual_ = (in.middleCols(first, count) / size).template cast<float>();
        solve();
        out.middleCols(first, count) = size / (2 * unit_) * sum_.template cast<double>();
      }
    }
  }

 private:
  static constexpr bool is_sparse = stiefel::detail::SparseByColumns<Stored>;
  static constexpr int highest_degree = is_sparse ? 21 : 9;
  static constexpr Eigen::Index width = is_sparse ? 16 : stiefel::detail::thin_columns;
  /// Sparse products take the vectors as rows, so that each entry of A serves all of them at once.
  using Panel =
      std::conditional_t<is_sparse, Eigen::Matrix<float, 16, Eigen::Dynamic>, Eigen::MatrixXf>;

  /// `degree_` steps of Chebyshev's iteration for (A − σ)·sum = residual, from zero.
  void solve() {
    const double half = range_ / 2, centre = bottom_ + half - shift_;
    double rho = half / centre;
    sum_ = step_ = residual_ / static_cast<float>(centre);
    for (int k = 1; k < degree_; ++k) {
      const double next = 1 / (2 * centre / half - rho);
      advance(static_cast<float>(next * rho), static_cast<float>(2 * next / half));
      rho = next;
    }
  }

  /// residual −= (A − σ)·step, step = keep·step + gain·residual, and sum += step.
  void advance(float keep, float gain) {
    const auto shift = static_cast<float>(shift_);
    if constexpr (is_sparse) {
      product_.resizeLike(step_);
      for (Eigen::Index i = 0; i < a_.cols(); ++i) {
        Eigen::Matrix<float, 16, 1> rest = residual_.col(i) + shift * step_.col(i);
        for (typename Stored::InnerIterator entry(a_, i); entry; ++entry)
          rest -= entry.value() * step_.col(entry.index());
        residual_.col(i) = rest;
        sum_.col(i) += product_.col(i) = keep * step_.col(i) + gain * rest;
      }
      step_.swap(product_);
    } else {
      stiefel::detail::adjoint_times(a_, step_, product_);
      residual_ += shift * step_ - product_;
      sum_ += step_ = keep * step_ + gain * residual_;
    }
  }

  /// The highest Ritz value of a few Lanczos steps, and a margin for what they have not found.
  double estimate_top() const {
    constexpr int steps = 8;
    Eigen::MatrixXd tridiagonal = Eigen::MatrixXd::Zero(steps + 1, steps + 1);
    Eigen::MatrixXf v = stiefel::random_matrix<float>(a_.rows(), 1, 1).normalized(), before = 0 * v,
                    next;
    int k = 0;
    for (float beta = 1; k < steps && beta > 1e-6F; ++k) {
      stiefel::detail::adjoint_times(a_, v, next);
      const auto alpha = static_cast<float>(stiefel::dot(v, next));
      next -= alpha * v + beta * before;
      tridiagonal(k, k) = alpha;
      tridiagonal(k + 1, k) = beta = next.norm();
      before = std::exchange(v, next.normalized());
    }
    const auto ritz =
        stiefel::EigenAlgebra<double>::diagonalize(tridiagonal.topLeftCorner(k, k)).values;
    return ritz[k - 1] + 0.06 * (ritz[k - 1] - ritz[0]);
  }

  double unit_;  // of A, which keeps single precision in range
  Stored a_;
  double top_ = 0, bottom_ = 0, range_ = 1, shift_ = 0;
  int degree_ = 1;
  Panel residual_, step_, sum_, product_;
};

}  // namespace orthowave::problems
