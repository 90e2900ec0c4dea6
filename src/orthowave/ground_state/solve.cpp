#include "orthowave/ground_state/solve.hpp"

#include "orthowave/ground_state/run/findings.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/ground_state/spin/magnetic_order.hpp"
#include "orthowave/ground_state/spin/orbital_orders.hpp"
#include "orthowave/ground_state/spin/spin_flips.hpp"
#include "orthowave/ground_state/spin/spin_search.hpp"
#include "orthowave/ground_state/start/differences.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave {
namespace {

void check_fit(const detail::Differences& differences) {
  if (const std::string misfit = differences.misfit(); !misfit.empty())
    throw InputError("the stored orbitals do not fit this calculation: " + misfit);
}

void warn_of_spin_flip(const detail::RunPlan& plan, const Communicator& ranks, GroundState& state) {
  const Electrons& electrons = plan.calculation.electrons;
  if (electrons.multiplicity || electrons.per_orbital != 2 || plan.sizes.kpoints != 1 ||
      plan.filling.has_vectors || !state.gap || !detail::has_had_time(state) ||
      !detail::may_gain_by_spin_flip(state, ranks))
    return;
  state.notes.push_back(detail::warning(
      "with this gap of {:.3f} hartree, a higher multiplicity may lie "
      "lower: give one{}",
      *state.gap,
      plan.filling.components == 1 ? ", or multiplicity = \"auto\"" : " to start from"));
}

}  // namespace

void detail::check_guess(const RunPlan& plan, const GroundState& guess) {
  check_fit({plan, guess});
}

void check_guess(const Calculation& calculation, const GroundState& guess) {
  Calculation reduced = calculation;
  detail::direct_moments(reduced);
  const detail::Reduction reduction = detail::reduce(reduced);
  check_fit({reduced, detail::Filling(reduced), reduction, guess});
}

GroundState detail::solve(const RunPlan& plan, const Context& context) {
  const ScopedThreads threads(plan.sizes.threads);
  const bool seeks = seeks_spin(plan.calculation);
  const bool has_given_shells = !plan.calculation.electrons.shell_starts.empty() && !context.guess;
  GroundState state = !seeks
                          ? (has_given_shells ? solve_from_given_shells : run_stages)(plan, context)
                      : plan.filling.smeared() ? solve_lowest_magnetic_order(plan, context)
                                               : solve_lowest_multiplicity(plan, context);
  if (seeks_orbital_order(plan, context.guess)) {
    const RunPlan settled = seeks ? plan.with_spin_of(state) : plan;
    state = lowest_orbital_order(settled, context, std::move(state));
  }
  if (!seeks) warn_of_spin_flip(plan, context.ranks, state);
  if (plan.options.gap) add_unweighted_levels(plan.calculation, context.ranks, state);
  return state;
}

detail::RunPlan detail::plan_for(const Calculation& calculation, const SolverOptions& options,
                                 const Context& context) {
  RunPlan plan(calculation, options, context.ranks);
  if (context.guess) check_guess(plan, *context.guess);
  return plan;
}

GroundState solve(const Calculation& calculation, const SolverOptions& options,
                  const Context& context) {
  return detail::solve(detail::plan_for(calculation, options, context), context);
}

}  // namespace orthowave
