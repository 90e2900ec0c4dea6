// The Hartree energy ½∫∫ρ(r)ρ(r')/|r − r'|.
#pragma once

#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

class Hartree : public DensityTerm {
 public:
  explicit Hartree(const System& system) : coulomb_(system.coulomb) {}

  double add_potentials(const Densities& densities, Potentials& potentials,
                        Precision /*precision*/) const override {
    return coulomb_.add_potential(densities.charge.col(0), potentials.charge.col(0));
  }

  Matrix3 stress(const Densities& densities) const override {
    return coulomb_.stress(densities.charge.col(0));
  }

 private:
  const Coulomb& coulomb_;
};

}  // namespace orthowave::detail
