// The Hartree energy ½∫∫ρ(r)ρ(r')/|r − r'|.
#pragma once

#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

class Hartree : public DensityTerm {
 public:
  explicit Hartree(const System& system) : basis_(system.fields), coulomb_(system.coulomb) {}

  double add_potential(const Density& density, Potential potential,
                       Precision /*precision*/) const override {
    return coulomb_.add_potential(density.col(0), potential.col(0));
  }

  /// ½·Σ_G (4π/G²)·|ρ_G|²·(2·ĜĜᵀ − I), for the periodic boundary.
  Matrix3 stress(const Density& density) const override {
    const Components rho = basis_.analyze(density.col(0));
    Matrix3 stress = Matrix3::Zero();
    for (Index i = 1; i < basis_.size(); ++i) {
      const Vector3 unit = basis_.vector(i).normalized();
      stress += coulomb_.kernel()[i] * std::norm(rho[i]) *
                (2 * unit * unit.transpose() - Matrix3::Identity());
    }
    return stress;
  }

 private:
  const FieldBasis& basis_;
  const Coulomb& coulomb_;
};

}  // namespace orthowave::detail
