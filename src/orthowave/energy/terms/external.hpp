// The energy ∫ρ·V in the harmonic potential V = ½ω²|r − cell centre|² of a quantum dot.
#pragma once

#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

class External : public DensityTerm {
 public:
  static inline const Traits traits = {.name = "a system in a harmonic potential",
                                       .remedy = "remove harmonic_frequency",
                                       .bars = {Use::stress, Use::symmetry}};

  explicit External(const System& system)
      : grid_(system.grid),
        stiffness_(system.model.harmonic_frequency * system.model.harmonic_frequency),
        potential_(grid_.size()) {
    for (Index i = 0; i < grid_.size(); ++i) potential_[i] = stiffness_ * arm(i).squaredNorm() / 2;
  }

  double add_potentials(const Densities& densities, Potentials& potentials,
                        Precision /*precision*/) const override {
    return grid_.add_and_integrate(potential_, densities.charge.col(0), potentials.charge.col(0));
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
