// A bound on the gradient that a GGA sees, for the functionals that have none of their own.
//
// A ringing density crosses zero with a finite slope, where Becke's exchange has wells without a
// bottom. A true density has |∇ρ| < m = ρ·(6/bohr + 12·k_F), in its tail as in its core, and is
// left alone. Above that, with u = |∇ρ|²/m², the gradient fades by the factor 1/(1 + (u − 1)²).
#pragma once

#include "orthowave/energy/xc/functional.hpp"

namespace orthowave::detail {

class GradientCap {
 public:
  GradientCap(const Eigen::ArrayXXd& rho, Eigen::ArrayXXd sigma)
      : spins_(rho.cols()), sigma_(std::move(sigma)) {
    for (Eigen::Index s = 0; s < spins_ && sigma_.size() > 0; ++s) {
      for (Eigen::Index i = 0; i < rho.rows(); ++i) {
        const double density = std::max(rho(i, s), 1e-30), square = sigma_(i, 2 * s);
        if (square <= std::pow(of_tail * density, 2)) continue;
        const double of_core = 37 * std::cbrt(static_cast<double>(spins_) * density);
        const double u = std::min(1e30, square / std::pow(density * (of_tail + of_core), 2));
        if (u <= 1) continue;
        const double factor = 1 / (1 + (u - 1) * (u - 1)), slope = -2 * u * (u - 1) * factor;
        capped_.push_back(
            {i, s, factor, slope / square,
             -2 * slope * (of_tail + of_core * 4 / 3) / (density * (of_tail + of_core))});
        sigma_(i, 2 * s) *= factor * factor;
        if (spins_ == 2) sigma_(i, 1) *= factor;
      }
    }
  }

  const Eigen::ArrayXXd& sigma() const { return sigma_; }

  /// Turns derivatives at the capped gradient into those with respect to the true one.
  void apply_chain_rule(Functional::Values& values) const {
    const Eigen::ArrayXXd by_log = capped_.empty() ? Eigen::ArrayXXd() : values.by_sigma * sigma_;
    for (const auto& [i, s, factor, by_sigma, by_rho] : capped_) {
      const double by_log_factor = 2 * by_log(i, 2 * s) + (spins_ == 2 ? by_log(i, 1) : 0);
      values.by_rho(i, s) += by_log_factor * by_rho;
      values.by_sigma(i, 2 * s) =
          values.by_sigma(i, 2 * s) * factor * factor + by_log_factor * by_sigma;
      if (spins_ == 2) values.by_sigma(i, 1) *= factor;
    }
  }

 private:
  static constexpr double of_tail = 6;

  struct Capped {
    Eigen::Index point, spin;
    double factor;            // of the gradient
    double by_sigma, by_rho;  // the derivatives of its logarithm
  };

  Eigen::Index spins_;
  Eigen::ArrayXXd sigma_;
  std::vector<Capped> capped_;
};

}  // namespace orthowave::detail
