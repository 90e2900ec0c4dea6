#include "orthowave/ground_state/run/trail.hpp"

#include "orthowave/ground_state/start/differences.hpp"

namespace orthowave::detail {
namespace {

/// In bohr, for any atom.
constexpr double reach_of_levels = 0.3;

bool have_same_blocks(const RunPlan& a, const RunPlan& b) {
  const auto key = [](const RunPlan& plan) {
    const Filling filling = plan.filling_of_blocks();
    return std::tuple(plan.unstrained.value_or(plan.calculation.structure.cell).vectors(),
                      plan.calculation.basis.ecut, filling.counts, filling.orbitals,
                      filling.smeared(), plan.options.method, plan.options.orbitals,
                      plan.budget.geometries > 0);
  };
  const Calculation &first = a.calculation, &second = b.calculation;
  return key(a) == key(b) &&
         std::ranges::equal(
             first.basis.kpoints, second.basis.kpoints,
             [](const KPoint& p, const KPoint& q) { return p.k == q.k && p.weight == q.weight; }) &&
         std::ranges::equal(first.structure.atoms, second.structure.atoms, {}, &Atom::species,
                            &Atom::species) &&
         are_same_pseudopotentials(first.pseudopotentials, second.pseudopotentials);
}

bool have_same_set_up(const RunPlan& a, const RunPlan& b) {
  const auto key = [](const RunPlan& plan) {
    const Calculation& calculation = plan.calculation;
    return std::tuple(calculation.structure.cell.vectors(), plan.unstrained.has_value(),
                      calculation.basis.fft_grid, calculation.basis.ecutrho, calculation.model);
  };
  return key(a) == key(b);
}

}  // namespace

void Trail::meet(const RunPlan& plan) {
  const bool fits = last_plan_ && plan.budget.geometries > 0 && have_same_blocks(*last_plan_, plan);
  if (!fits) histories_ = {}, minimizer.reset(), empty_levels.reset();
  if (!fits || !have_same_set_up(*last_plan_, plan)) parts_.reset(), last_plan_ = plan;
  const Structure& structure = plan.calculation.structure;
  has_stale_levels_ = !fits || distance_between(structure, of_levels_) > reach_of_levels;
  if (has_stale_levels_) of_levels_ = structure;
}

void Trail::keep_parts_of(const System& exact, const System* cheap) {
  if (!parts_)
    parts_.emplace(LastingParts{exact.blocks, exact.fields, exact.ions}).ions.tables =
        std::make_shared<Ions::Tables>();
  if (cheap && !parts_->cheap_fields) parts_->cheap_fields = cheap->fields;
}

}  // namespace orthowave::detail
