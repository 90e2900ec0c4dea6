#include "orthowave/ground_state/solve.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "orthowave/ground_state/schedule.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {
namespace {

void check_fit(const Calculation& calculation, const detail::Filling& filling,
               const std::vector<KPoint>& kpoints, const GroundState& guess) {
  const auto refuse = [](const std::string& difference) {
    throw InputError("the stored orbitals do not fit this calculation: " + difference);
  };
  if (!std::ranges::equal(guess.structure.atoms, calculation.structure.atoms, {}, &Atom::element,
                          &Atom::element)) {
    refuse("they are for other atoms");
  }
  if (!std::ranges::equal(guess.structure.atoms, calculation.structure.atoms, {}, &Atom::moment,
                          &Atom::moment)) {
    refuse("they come from other starting moments");
  }
  if (std::abs(guess.electrons - filling.electrons()) > 1e-6) {
    refuse(fmt::format("they hold {:g} electrons, not {:g}", guess.electrons, filling.electrons()));
  }
  bool same = guess.blocks.size() == filling.spins() * kpoints.size();
  for (std::size_t i = 0; same && i < guess.blocks.size(); ++i) {
    same = guess.blocks[i].spin == static_cast<int>(i / kpoints.size()) &&
           (guess.blocks[i].kpoint.k - kpoints[i % kpoints.size()].k).norm() < 1e-9;
  }
  if (!same) refuse("they are for other spins or k-points");
}

}  // namespace

void detail::check_guess(const RunPlan& plan, const GroundState& guess) {
  check_fit(plan.calculation, plan.filling, plan.calculation.basis.kpoints, guess);
}

void check_guess(const Calculation& calculation, const GroundState& guess) {
  check_fit(calculation, detail::Filling(calculation),
            reduce_by_time_reversal(calculation.basis.kpoints), guess);
}

GroundState detail::solve(const RunPlan& plan, const Context& context) {
  const ScopedThreads threads(plan.sizes.threads);
  return run_stages(plan, context);
}

GroundState solve(const Calculation& calculation, const SolverOptions& options,
                  const Context& context) {
  const detail::RunPlan plan(calculation, options, context.ranks);
  if (context.guess) detail::check_guess(plan, *context.guess);
  return detail::solve(plan, context);
}

}  // namespace orthowave
