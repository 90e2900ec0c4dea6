// The energy ∫ρ·V of the local pseudopotentials.
//
// Periodic: the Coulomb tail's −4πZ/G² is dropped at G = 0 and the finite rest is kept. Isolated:
// the tail is that of a Gaussian charge on the grid, which goes through the Coulomb operator.
#pragma once

#include <cmath>

#include "orthowave/energy/atomic/atomic_field.hpp"
#include "orthowave/energy/system.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

class Local : public DensityTerm {
 public:
  explicit Local(const System& system)
      : basis_(system.fields),
        coulomb_(system.coulomb),
        isolated_(system.model.boundary == Boundary::isolated),
        width_(6 / basis_.radius()),
        periodic_(basis_, system.ions,
                  [this](const Species& species, double q) { return periodic_part(species, q); }),
        charges_(basis_, system.ions,
                 [this](const Species& species, double q) {
                   return Sample{-species.valence * std::exp(-q * q * width_ * width_ / 2)};
                 }),
        potential_(basis_.synthesize(periodic_.components())) {
    if (isolated_) coulomb_.add_potential(basis_.synthesize(charges_.components()), potential_);
  }

  double add_potential(const Density& density, Potential potential,
                       Precision /*precision*/) const override {
    return basis_.grid().add_and_integrate(potential_, density.col(0), potential.col(0));
  }

  void add_forces(const Density& density, Forces& forces) const override {
    forces += periodic_.forces(basis_.analyze(density.col(0)));
    if (!isolated_) return;
    Field of_electrons = Field::Zero(density.rows());
    coulomb_.add_potential(density.col(0), of_electrons);
    forces += charges_.forces(basis_.analyze(of_electrons));
  }

  /// For the periodic boundary.
  Matrix3 stress(const Density& density) const override {
    return periodic_.stress(basis_.analyze(density.col(0)));
  }

 private:
  /// The potential −4πZ·e^(−q²s²/2)/q² of a Gaussian ion of width s, less −4πZ/q² at q = 0.
  static Sample gaussian_ion(double charge, double width, double q) {
    if (q == 0) return {2 * pi * charge * width * width, 0};
    const double value = -4 * pi * charge * std::exp(-q * q * width * width / 2) / (q * q);
    return {value, -value * (q * width * width + 2 / q)};
  }

  Sample periodic_part(const Species& species, double q) const {
    Sample sum = species.short_range(q);
    const auto add = [&](Sample part) { sum = {sum.value + part.value, sum.slope + part.slope}; };
    add(gaussian_ion(species.valence, species.core_radius, q));
    if (isolated_) add(gaussian_ion(-species.valence, width_, q));
    return sum;
  }

  const FieldBasis& basis_;
  const Coulomb& coulomb_;
  bool isolated_;
  double width_;  // of the narrowest Gaussian that the basis holds, to e⁻¹⁸
  AtomicField periodic_;
  AtomicField charges_;
  Field potential_;
};

}  // namespace orthowave::detail
