// Dudarev's ½U·Σ tr(n − n²), over the occupation matrices n of each shell and spin: Phys. Rev. B
// 57, 1505.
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
    const double capacity = spins == 1 ? 2 : 1;
    double energy = 0;
    for (int atom = 0; atom < sites_.ions().count(); ++atom) {
      Index first = 0;
      for (const HubbardShell& shell : sites_.ions().species_of(atom).hubbard_shells) {
        const Index size = 2 * shell.l + 1;
        for (Index spin = 0; spin < spins; ++spin) {
          const Eigen::MatrixXd n =
              sites_.matrix(densities.on_site, atom, spin).block(first, first, size, size) /
              capacity;
          energy += capacity * shell.u / 2 * (n.trace() - n.squaredNorm());
          sites_.matrix(potentials.on_site, atom, spin).block(first, first, size, size) +=
              shell.u * (Eigen::MatrixXd::Identity(size, size) / 2 - n);
        }
        first += size;
      }
    }
    return energy;
  }

 private:
  const Sites& sites_;
};

}  // namespace orthowave::detail
