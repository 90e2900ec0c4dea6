#include "orthowave/energy/potential.hpp"

#include <utility>

#include "orthowave/energy/system.hpp"
#include "orthowave/energy/xc/functional.hpp"

namespace orthowave::detail {

namespace {

LocalFrame::Kind kind_of_frame(const System& system) {
  if (system.spins != 4 || !Functional(system.model.xc, 1).uses_gradient())
    return LocalFrame::Kind::plain;
  return common_axis(system.ions.structure()) && !system.is_off_axis ? LocalFrame::Kind::with_sign
                                                                     : LocalFrame::Kind::rounded;
}

}  // namespace

Potential::Potential(const System& system, const Potential* same_ions)
    : ion_sum_{.forces = Forces::Zero(3, system.ions.count())}, frame_kind_(kind_of_frame(system)) {
  if (same_ions) ion_energies_ = same_ions->ion_energies_, ion_sum_ = same_ions->ion_sum_;
  for (const Term& entry : system.terms) {
    if (entry.of_ions && !same_ions) {
      const IonTerm term = entry.of_ions(system);
      ion_energies_.*entry.reported_as += term.energy;
      ion_sum_.forces += term.forces;
      ion_sum_.stress += term.stress;
    } else if (entry.of_densities) {
      auto term = entry.of_densities(system);
      typical_size_ += term->lift();
      auto& list = term->sees_spin() ? of_spins_ : of_total_;
      list.push_back({entry.reported_as, std::move(term)});
    }
  }
}

Densities Potential::collinear(const Densities& densities) const {
  return {LocalFrame(densities.charge, frame_kind_).collinear(), {}, densities.on_site};
}

const Densities& Potential::total_of(const Densities& densities) const {
  const SpinField& charge = densities.charge;
  if (charge.cols() == 1) return densities;
  both_spins_.charge.resize(charge.rows(), 1);
  parallel_ranges(charge.rows(), light_work, [&](Range part) {
    const auto rows = charge.middleRows(part.first, part.size);
    both_spins_.charge.col(0).segment(part.first, part.size) = rows.col(0) + rows.col(1);
  });
  return both_spins_;
}

EnergyTerms Potential::evaluate(const Densities& densities, Potentials& potentials,
                                Precision precision) const {
  if (densities.charge.cols() == 4) {
    const LocalFrame frame(densities.charge, frame_kind_);
    const EnergyTerms energy =
        evaluate({frame.collinear(), {}, densities.on_site}, potentials, precision);
    potentials.charge = frame.potential_of(potentials.charge);
    return energy;
  }
  EnergyTerms energy = ion_energies_;
  for (const auto part : density_parts) {
    Eigen::ArrayXXd& values = potentials.*part;
    values.resizeLike(densities.*part);
    parallel_ranges(values.rows(), light_work,
                    [&](Range rows) { values.middleRows(rows.first, rows.size) = 0; });
  }
  const Densities& total = total_of(densities);
  for (const auto& [slot, term] : of_total_)
    energy.*slot += term->add_potentials(total, potentials, precision);
  if (SpinField& potential = potentials.charge; potential.cols() == 2) {
    parallel_ranges(potential.rows(), light_work, [&](Range part) {
      auto rows = potential.middleRows(part.first, part.size);
      rows.col(1) = rows.col(0);
    });
  }
  for (const auto& [slot, term] : of_spins_)
    energy.*slot += term->add_potentials(densities, potentials, precision);
  return energy;
}

Field Potential::electrostatic(const Densities& densities) const {
  if (densities.charge.cols() == 4) return electrostatic({densities.charge.col(0)});
  Potentials potentials{SpinField::Zero(densities.charge.rows(), 1)};
  for (const auto& made : of_total_)
    made.term->add_potentials(total_of(densities), potentials, Precision::full);
  return potentials.charge;
}

Forces Potential::forces(const Densities& densities) const {
  if (densities.charge.cols() == 4) return forces(collinear(densities));
  Forces forces = ion_sum_.forces;
  const Densities& total = total_of(densities);
  for (const auto& made : of_total_) made.term->add_forces(total, forces);
  for (const auto& made : of_spins_) made.term->add_forces(densities, forces);
  return forces;
}

Matrix3 Potential::stress(const Densities& densities) const {
  if (densities.charge.cols() == 4) return stress(collinear(densities));
  Matrix3 stress = ion_sum_.stress;
  const Densities& total = total_of(densities);
  for (const auto& made : of_total_) stress += made.term->stress(total);
  for (const auto& made : of_spins_) stress += made.term->stress(densities);
  return stress;
}

}  // namespace orthowave::detail
