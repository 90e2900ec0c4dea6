// The sum of the terms that depend on the orbitals only through the density and the occupancies, or
// not at all.
#pragma once

#include <vector>

#include "orthowave/energy/term.hpp"

namespace orthowave::detail {

class Potential {
 public:
  /// Makes those of the system's terms. Those of the ions alone are taken from `same_ions`, if it
  /// is given.
  explicit Potential(const System& system, const Potential* same_ions = nullptr);

  /// Sets `potential` to the derivative of the returned terms with respect to `density`.
  EnergyTerms evaluate(const SpinField& density, SpinField& potential, Precision precision) const;

  /// Adds the terms of the occupancies to `energy`, and their derivatives to `couplings`.
  void add_on_site(const OnSite& occupancies, OnSite& couplings, Precision precision,
                   EnergyTerms& energy) const {
    for (const auto& [slot, term] : of_occupancies_)
      energy.*slot += term->add_couplings(occupancies, couplings, precision);
  }

  /// About how far the potential lies above the highest filled level, over most of the cell.
  double typical_size() const { return typical_size_; }

  Forces forces(const SpinField& density) const;
  Matrix3 stress(const SpinField& density) const;

 private:
  /// In one column.
  const SpinField& total_of(const SpinField& density) const;

  EnergyTerms ion_energies_;
  IonTerm ion_sum_;
  std::vector<MadeTerm<DensityTerm>> of_total_;
  std::vector<MadeTerm<DensityTerm>> of_spins_;
  std::vector<MadeTerm<OnSiteTerm>> of_occupancies_;
  double typical_size_ = 0.5;
  mutable SpinField both_spins_;
};

}  // namespace orthowave::detail
