// The energy ∫ρ·V in the harmonic potential V = ½ω²|r − cell centre|² of a quantum dot.
#pragma once

#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

class External : public DensityTerm {
 public:
  explicit External(const System& system)
      : grid_(system.grid),
        stiffness_(system.model.harmonic_frequency * system.model.harmonic_frequency),
        potential_(grid_.size()) {
    for (Index i = 0; i < grid_.size(); ++i) potential_[i] = stiffness_ * arm(i).squaredNorm() / 2;
  }

  double add_potential(const Density& density, Potential potential,
                       Precision /*precision*/) const override {
    return grid_.add_and_integrate(potential_, density.col(0), potential.col(0));
  }

  Matrix3 stress(const Density& density) const override {
    Matrix3 moments = Matrix3::Zero();
    for (Index i = 0; i < grid_.size(); ++i) moments += density(i, 0) * arm(i) * arm(i).transpose();
    return stiffness_ * moments / static_cast<double>(grid_.size());
  }

  double lift() const override { return potential_.mean() / 2; }

 private:
  Vector3 arm(Index point) const {
    return grid_.cell.vectors() * (grid_.fractional(point) - Vector3::Constant(0.5));
  }

  const Grid& grid_;
  double stiffness_;  // ω²
  Field potential_;
};

}  // namespace orthowave::detail
