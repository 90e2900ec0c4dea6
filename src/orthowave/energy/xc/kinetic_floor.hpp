// Makes any meta-GGA of libxc a function with true derivatives, for any input.
//
// Orbitals have τ ≥ |∇ρ|²/8ρ, but rounding, aliasing and mixing break that bound. τ is raised to it
// there. And the energy fades out in the vacuum, where ∂e/∂τ can grow without limit.
#pragma once

#include <algorithm>
#include <utility>

#include "orthowave/energy/xc/vector_meta.hpp"

namespace orthowave::detail {

class KineticFloor {
 public:
  KineticFloor(const Eigen::ArrayXXd& rho, const Eigen::ArrayXXd& sigma, const Eigen::ArrayXXd& tau)
      : given_tau_(tau), rho_(rho.max(vacuum_density)), tau_(tau) {
    for (Eigen::Index s = 0; s < rho.cols(); ++s)
      tau_.col(s) = tau.col(s).max(sigma.col(2 * s) / (8 * rho_.col(s)));
  }

  const Eigen::ArrayXXd& rho() const { return rho_; }
  const Eigen::ArrayXXd& tau() const { return tau_; }

  void apply_chain_rule(Functional::Values& values) const {
    for (Eigen::Index i = 0; i < rho_.rows(); ++i) {
      const double t = std::clamp((rho_.row(i).sum() - meta_vacuum_density) / meta_fade, 0.0, 1.0);
      const double share = t * t * (3 - 2 * t), slope = 6 * t * (1 - t) / meta_fade;
      for (Eigen::Index s = 0; s < rho_.cols(); ++s) {
        // A lone orbital is on the bound, and must not fall to either side by rounding.
        if (given_tau_(i, s) < (1 - 1e-4) * tau_(i, s)) {
          const double by_tau = std::exchange(values.by_tau(i, s), 0);
          values.by_rho(i, s) -= by_tau * tau_(i, s) / rho_(i, s);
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
  const Eigen::ArrayXXd& given_tau_;
  Eigen::ArrayXXd rho_, tau_;
};

}  // namespace orthowave::detail
