#include "orthowave/energy/potential.hpp"

#include <utility>

#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

Potential::Potential(const System& system, const Potential* same_ions)
    : ion_sum_{.forces = Forces::Zero(3, system.ions.count())} {
  if (same_ions) ion_energies_ = same_ions->ion_energies_, ion_sum_ = same_ions->ion_sum_;
  for (const Term& entry : system.terms) {
    if (entry.of_ions && !same_ions) {
      const IonTerm term = entry.of_ions(system);
      ion_energies_.*entry.reported_as += term.energy;
      ion_sum_.forces += term.forces;
      ion_sum_.stress += term.stress;
    } else if (entry.of_density) {
      auto term = entry.of_density(system);
      typical_size_ += term->lift();
      auto& list = term->sees_spin() ? of_spins_ : of_total_;
      list.push_back({entry.reported_as, std::move(term)});
    } else if (entry.of_occupancies) {
      of_occupancies_.push_back({entry.reported_as, entry.of_occupancies(system)});
    }
  }
}

const SpinField& Potential::total_of(const SpinField& density) const {
  if (density.cols() == 1) return density;
  both_spins_.resize(density.rows(), 1);
  parallel_ranges(density.rows(), light_work, [&](Range part) {
    const auto rows = density.middleRows(part.first, part.size);
    both_spins_.col(0).segment(part.first, part.size) = rows.col(0) + rows.col(1);
  });
  return both_spins_;
}

EnergyTerms Potential::evaluate(const SpinField& density, SpinField& potential,
                                Precision precision) const {
  EnergyTerms energy = ion_energies_;
  potential.resizeLike(density);
  parallel_ranges(density.rows(), light_work,
                  [&](Range part) { potential.col(0).segment(part.first, part.size) = 0; });
  const SpinField& total = total_of(density);
  for (const auto& [slot, term] : of_total_)
    energy.*slot += term->add_potential(total, potential.leftCols(1), precision);
  if (density.cols() == 2) {
    parallel_ranges(density.rows(), light_work, [&](Range part) {
      auto rows = potential.middleRows(part.first, part.size);
      rows.col(1) = rows.col(0);
    });
  }
  for (const auto& [slot, term] : of_spins_)
    energy.*slot += term->add_potential(density, potential, precision);
  return energy;
}

Forces Potential::forces(const SpinField& density) const {
  Forces forces = ion_sum_.forces;
  const SpinField& total = total_of(density);
  for (const auto& made : of_total_) made.term->add_forces(total, forces);
  for (const auto& made : of_spins_) made.term->add_forces(density, forces);
  return forces;
}

Matrix3 Potential::stress(const SpinField& density) const {
  Matrix3 stress = ion_sum_.stress;
  const SpinField& total = total_of(density);
  for (const auto& made : of_total_) stress += made.term->stress(total);
  for (const auto& made : of_spins_) stress += made.term->stress(density);
  return stress;
}

}  // namespace orthowave::detail
