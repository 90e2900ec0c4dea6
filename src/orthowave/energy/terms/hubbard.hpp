// Dudarev's ½U·Σ tr(n − n²), over the occupation matrices n of each shell and spin: Phys. Rev. B
// 57, 1505. A spinor's n is ½Σ ρ_a⊗σ_a, so that tr n = tr ρ₀ and tr n² = ½Σ tr ρ_a².
#pragma once

#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

class Hubbard : public OnSiteTerm {
 public:
  static inline const Traits traits = {.name = "a Hubbard term",
                                       .remedy = "remove hubbard",
                                       .bars = {Use::single_occupation},
                                       .projectors = &Species::hubbard};

  explicit Hubbard(const System& system) : sites_(system.sites_of(&Species::hubbard)) {}

  double add_potentials(const Densities& densities, Potentials& potentials,
                        Precision /*precision*/) const override {
    const Index spins = densities.on_site.cols();
    const double capacity = spins == 2 ? 1 : 2;
    double energy = 0;
    for (const ShellSite& site : sites_.hubbard_shells()) {
      const double u = site.shell.u;
      for (Index spin = 0; spin < spins; ++spin) {
        const double of_trace = spin < charge_columns(densities.on_site).cols() ? 1 : 0;
        const Eigen::MatrixXd n = sites_.matrix(densities.on_site, site, spin) / capacity;
        energy += capacity * u / 2 * (of_trace * n.trace() - n.squaredNorm());
        sites_.matrix(potentials.on_site, site, spin) +=
            u * (of_trace / 2 * Eigen::MatrixXd::Identity(n.rows(), n.rows()) - n);
      }
    }
    return energy;
  }

 private:
  const Sites& sites_;
};

}  // namespace orthowave::detail
