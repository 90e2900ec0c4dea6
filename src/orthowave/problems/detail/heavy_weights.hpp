// Weights that span many orders of magnitude, by the method of multipliers.
//
// With w = H² and e = V_iᵀV_j − C_ij, ½we² is the maximum over λ of λe − λ²/2w. Holding λ near its
// last value gives ½m(e + λ/μ)² with m = 1/(1/w + 1/μ): a misfit whose weights are capped at μ, and
// whose targets are shifted. Its minimizers tend to those of the stiff misfit as λ ← m(e + λ/μ).
#pragma once

#include <cmath>
#include <limits>

#include "orthowave/problems/correlation_misfit.hpp"

namespace orthowave::problems::detail {

class HeavyWeights {
 public:
  /// Whether the weights span more than one minimization copes with.
  static bool are_in(const CorrelationMisfit& misfit) {
    const Eigen::MatrixXd& w = misfit.squared_weights();
    return w.size() > 0 && w.maxCoeff() > 2e4 * lightest(w);
  }

  explicit HeavyWeights(const CorrelationMisfit& misfit)
      : c_(misfit.target()),
        w_(misfit.squared_weights()),
        multipliers_(0 * c_),
        cap_(100 * lightest(w_)) {
    w_.diagonal().setZero();  // no V changes those terms
  }

  double cap() const { return cap_; }

  CorrelationMisfit softened() const {
    const Eigen::MatrixXd h = w_.unaryExpr([this](double w) { return std::sqrt(capped(w)); });
    return CorrelationMisfit(c_ - multipliers_ / cap_, h);
  }

  /// Takes the minimizer of `softened`. Returns whether its stiff misfit is within `tolerance` of
  /// the least, relatively: the duality gap ½Σw(e − λ/w)² bounds the excess.
  bool update(const Eigen::MatrixXd& v, double tolerance) {
    constexpr double rounding = 8 * std::numeric_limits<double>::epsilon();
    double value = 0, gap = 0, squared_moves = 0;
    for (Eigen::Index j = 0; j < c_.cols(); ++j) {
      for (Eigen::Index i = 0; i < j; ++i) {
        const double w = w_(i, j), error = v.col(i).dot(v.col(j)) - c_(i, j);
        if (w == 0) continue;
        const double multiplier = capped(w) * (error + multipliers_(i, j) / cap_);
        const double move = std::max(std::abs(error - multiplier / w) - rounding, 0.0);
        multipliers_(i, j) = multipliers_(j, i) = multiplier;
        value += w * error * error;
        gap += w * move * move;
        squared_moves += move * move;
      }
    }
    const bool met = gap <= tolerance * value;
    // Slow progress means that entries heavier than the cap are at odds with each other.
    if (!met && squared_moves > last_squared_moves_ / 9) cap_ *= 10;
    last_squared_moves_ = squared_moves;
    return met;
  }

 private:
  static double lightest(const Eigen::MatrixXd& w) {
    return w.unaryExpr([](double entry) { return entry > 0 ? entry : HUGE_VAL; }).minCoeff();
  }

  double capped(double w) const { return w / (1 + w / cap_); }

  Eigen::MatrixXd c_, w_, multipliers_;
  double cap_;  // μ
  double last_squared_moves_ = HUGE_VAL;
};

}  // namespace orthowave::problems::detail
