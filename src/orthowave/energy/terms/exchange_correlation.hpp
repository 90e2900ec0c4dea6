// The exchange-correlation energy ∫e(ρ, ∇ρ), where ρ includes the ions' model cores.
#pragma once

#include <algorithm>

#include "orthowave/energy/atomic/atomic_field.hpp"
#include "orthowave/energy/system.hpp"
#include "orthowave/energy/xc/grid_functional.hpp"

namespace orthowave::detail {

class ExchangeCorrelation : public DensityTerm {
 public:
  explicit ExchangeCorrelation(const System& system)
      : basis_(system.fields),
        cores_(basis_, system.ions,
               [](const Species& species, double q) { return species.core_density(q); }),
        functional_(basis_, system.model.xc, system.blocks.spins(), core_density(system),
                    system.blocks.world()) {}

  bool sees_spin() const override { return true; }

  double add_potential(const Density& density, Potential potential,
                       Precision precision) const override {
    return functional_.add_potential(density, potential, precision);
  }

  void add_forces(const Density& density, Forces& forces) const override {
    if (!functional_.has_core()) return;
    SpinField potential = 0 * density;
    functional_.add_potential(density, potential, Precision::full);
    forces += cores_.forces(felt_by_cores(potential));
  }

  Matrix3 stress(const Density& density) const override {
    SpinField potential;
    Matrix3 stress = functional_.stress(density, potential);
    if (functional_.has_core()) stress += cores_.stress(felt_by_cores(potential));
    return stress;
  }

 private:
  /// Of one spin. It is empty if no ion has a model core.
  Field core_density(const System& system) const {
    const auto has_none = [](const auto& entry) { return entry.second.core_density.empty(); };
    if (std::ranges::all_of(system.ions.species(), has_none)) return {};
    return basis_.synthesize(cores_.components()) / system.blocks.spins();
  }

  Components felt_by_cores(const SpinField& potential) const {
    return basis_.analyze(potential.rowwise().mean());
  }

  const FieldBasis& basis_;
  AtomicField cores_;
  GridFunctional functional_;
};

}  // namespace orthowave::detail
