// The energy ∫ρ·V of the local pseudopotentials.
//
// The Coulomb tail's −4πZ/G² is dropped at G = 0 and the finite rest is kept. Where Coulomb gives
// the ions a width, the tail is that of a Gaussian charge on the grid, which goes through it.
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
        width_(coulomb_.ion_width()),
        periodic_(
            basis_, system.ions,
            [this](const Species& species, double q) { return periodic_part(species, q); },
            "local"),
        charges_(
            basis_, system.ions,
            [this](const Species& species, double q) {
              const double value = -species.valence * std::exp(-q * q * width_ * width_ / 2);
              return Sample{value, -q * width_ * width_ * value};
            },
            "ion"),
        potential_(basis_.synthesize(periodic_.components())) {
    if (width_ > 0) coulomb_.add_potential(basis_.synthesize(charges_.components()), potential_);
  }

  double add_potentials(const Densities& densities, Potentials& potentials,
                        Precision /*precision*/) const override {
    return basis_.grid().add_and_integrate(potential_, densities.charge.col(0),
                                           potentials.charge.col(0));
  }

  void add_forces(const Densities& densities, Forces& forces) const override {
    forces += periodic_.forces(basis_.analyze(densities.charge.col(0)));
    if (width_ == 0) return;
    Field of_electrons = Field::Zero(densities.charge.rows());
    coulomb_.add_potential(densities.charge.col(0), of_electrons);
    forces += charges_.forces(basis_.analyze(of_electrons));
  }

  Matrix3 stress(const Densities& densities) const override {
    const auto electrons = densities.charge.col(0);
    Matrix3 stress = periodic_.stress(basis_.analyze(electrons));
    if (width_ == 0) return stress;
    // First as if the ions' charges were strained with the cell, and then what keeps their shape.
    const Field ions = basis_.synthesize(charges_.components());
    Field of_electrons = Field::Zero(ions.size());
    coulomb_.add_potential(electrons, of_electrons);
    stress += (coulomb_.stress(electrons + ions) - coulomb_.stress(electrons - ions)) / 2 +
              charges_.stress(basis_.analyze(of_electrons));
    stress.diagonal().array() +=
        basis_.grid().integral(ions, of_electrons) / basis_.cell().volume();
    return stress;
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
    if (width_ > 0) add(gaussian_ion(-species.valence, width_, q));
    return sum;
  }

  const FieldBasis& basis_;
  const Coulomb& coulomb_;

  double width_;
  AtomicField periodic_;
  AtomicField charges_;
  Field potential_;
};

}  // namespace orthowave::detail
