// Makes any meta-GGA of libxc a function with true derivatives, for any input.
//
// Orbitals have τ ≥ τ_W = |∇ρ|²/8ρ, but rounding, aliasing, model cores and mixing break that
// bound. A minimization would catch on a kink there, so the energy goes on as 2e(τ_W) − e(2τ_W −
// τ). And it fades out in the vacuum, where ∂e/∂τ can grow without limit.
//
// At an extremum of a lone orbital both sides of the bound vanish, and ∂e/∂τ diverges with their
// ratio. So a slope g = √c·ρ·exp(−τ/2cρ) is added, as if along a fourth axis: σ gains 8g² and τ
// gains g²/ρ. That keeps their difference, and is negligible wherever τ/ρ is well above c.
#pragma once

#include <algorithm>

#include "orthowave/energy/xc/vector_meta.hpp"

namespace orthowave::detail {

class KineticFloor {
 public:
  /// τ rises by `lift` times what it lacks of the bound.
  KineticFloor(const Eigen::ArrayXXd& rho, const Eigen::ArrayXXd& sigma, const Eigen::ArrayXXd& tau,
               double lift)
      : lift_(lift),
        rho_(rho.max(vacuum_density)),
        bound_(sigma(Eigen::indexing::all, Eigen::seqN(0, rho.cols(), 2)) / (8 * rho_)),
        is_below_(tau < bound_),
        floored_(tau + lift * (bound_ - tau).max(0)),
        sigma_(sigma) {
    slopes_ =
        std::sqrt(least_kinetic) * rho_ * (-(floored_ / (2 * least_kinetic * rho_)).min(60)).exp();
    tau_ = floored_ + slopes_.square() / rho_;
    for (Eigen::Index n = 0; n < sigma.cols(); ++n)
      sigma_.col(n) += 8 * slopes_.col(n / 2) * slopes_.col((n + 1) / 2);
  }

  bool is_below(Eigen::Index point) const { return is_below_.row(point).any(); }
  const Eigen::ArrayXXd& rho() const { return rho_; }
  const Eigen::ArrayXXd& sigma() const { return sigma_; }
  const Eigen::ArrayXXd& tau() const { return tau_; }

  void apply_chain_rule(Functional::Values& values) const {
    for (Eigen::Index s = 0; s < rho_.cols(); ++s) follow_slope(s, values);
    for (Eigen::Index i = 0; i < rho_.rows(); ++i) {
      const double t = std::clamp((rho_.row(i).sum() - meta_vacuum_density) / meta_fade, 0.0, 1.0);
      const double share = t * t * (3 - 2 * t), slope = 6 * t * (1 - t) / meta_fade;
      for (Eigen::Index s = 0; s < rho_.cols(); ++s) {
        if (is_below_(i, s)) {
          const double by_tau = lift_ * values.by_tau(i, s);
          values.by_tau(i, s) -= by_tau;
          values.by_rho(i, s) -= by_tau * bound_(i, s) / rho_(i, s);
          values.by_sigma(i, 2 * s) += by_tau / (8 * rho_(i, s));
        }
        values.by_rho(i, s) = rho_(i, s) > vacuum_density
                                  ? share * values.by_rho(i, s) + slope * values.energy[i]
                                  : 0;
        values.by_tau(i, s) *= rho_(i, s) > vacuum_density ? share : 0;
      }
      values.energy[i] *= share;
      values.by_sigma.row(i) *= share;
    }
  }

 private:
  static constexpr double least_kinetic = 1e-4;  // c, in hartree

  void follow_slope(Eigen::Index s, Functional::Values& values) const {
    const auto g = slopes_.col(s), rho = rho_.col(s);
    const Eigen::ArrayXd of_tau = values.by_tau.col(s) * g.square() / rho;
    Eigen::ArrayXd by_log = 2 * of_tau + 16 * g.square() * values.by_sigma.col(2 * s);  // ∂e/∂ln g
    if (rho_.cols() == 2) by_log += 8 * slopes_.rowwise().prod() * values.by_sigma.col(1);
    values.by_tau.col(s) -= by_log / (2 * least_kinetic * rho);
    values.by_rho.col(s) +=
        (by_log * (1 + floored_.col(s) / (2 * least_kinetic * rho)) - of_tau) / rho;
  }

  double lift_;
  Eigen::ArrayXXd rho_, bound_;
  Eigen::ArrayXX<bool> is_below_;
  Eigen::ArrayXXd floored_, slopes_, sigma_, tau_;
};

}  // namespace orthowave::detail
