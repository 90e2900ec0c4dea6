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
        finest_(system.finest),
        cores_(
            basis_, system.ions,
            [](const Species& species, double q) { return species.core_density(q); }, "core"),
        functional_(basis_, Functional(system.model.xc, system.spins, system.model.exchange),
                    system.spins, core_density(system), system.blocks.world()) {}

  bool sees_spin() const override { return true; }

  double add_potentials(const Densities& densities, Potentials& potentials,
                        Precision precision) const override {
    if (!functional_.has_core() || precision == Precision::single)
      return functional_.add_potential(densities.charge, potentials.charge,
                                       std::min(precision, finest_));
    felt_.setZero(densities.charge.rows());
    add_mean(-1, potentials.charge);
    const double energy = functional_.add_potential(densities.charge, potentials.charge, finest_);
    add_mean(1, potentials.charge);
    return energy;
  }

  void add_forces(const Densities& /*densities*/, Forces& forces) const override {
    if (functional_.has_core()) forces += cores_.forces(basis_.analyze(felt_));
  }

  Matrix3 stress(const Densities& densities) const override {
    SpinField potential;
    Matrix3 stress = functional_.stress(densities.charge, potential);
    if (functional_.has_core()) stress += cores_.stress(basis_.analyze(potential.rowwise().mean()));
    return stress;
  }

 private:
  /// Of one spin. It is empty if no ion has a model core.
  Components core_density(const System& system) const {
    const auto has_none = [](const auto& entry) { return entry.second.core_density.empty(); };
    if (std::ranges::all_of(system.ions.species(), has_none)) return {};
    return cores_.components() / system.spins;
  }

  void add_mean(double factor, const SpinField& potential) const {
    parallel_ranges(felt_.size(), light_work, [&](Range part) {
      for (const auto& spin : potential.colwise())
        felt_.segment(part.first, part.size) +=
            factor / static_cast<double>(potential.cols()) * spin.segment(part.first, part.size);
    });
  }

  const FieldBasis& basis_;
  Precision finest_;
  AtomicField cores_;
  GridFunctional functional_;
  mutable Field felt_;  // by the cores, at the last evaluation in full precision
};

}  // namespace orthowave::detail
