#include "orthowave/ground_state/run/spin_search.hpp"

#include <fmt/format.h>

#include <cmath>

#include "orthowave/energy/traits.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/ground_state/run/orbital_values.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// No spin flip gains more than this, in hartree; below the other, any may win.
constexpr double safe_gap = 0.1;
constexpr double doubtful_gap = 0.015;

/// Spins that point against each other, as in a doublet nitrogen atom, open a gap of their own.
/// They show as this much more absolute magnetization than net.
constexpr double opposed_spins = 0.6;

/// A closed shell with a gap converges within this many iterations. An open one may never.
constexpr int trial_iterations = 60;

/// This leaves a trial's energy good to about 1e-5 hartree.
constexpr double trial_tolerance = 1e-3;

/// What the LDA exchange energy falls by, if the density `moved` goes from one spin to the other.
double exchange_gain(const GroundState& state, int from, const Field& moved) {
  const Index spins = state.density.cols();
  const auto power = [](double rho) { return rho > 0 ? rho * std::cbrt(rho) : 0; };
  const double sum = parallel_sum(moved.size(), light_work, [&](Range part) {
    double total = 0;
    for (Index i = part.first; i < part.end(); ++i) {
      if (moved[i] < 1e-6) continue;
      const double giver = spins == 1 ? state.density(i, 0) / 2 : state.density(i, from);
      const double taker = spins == 1 ? giver : state.density(i, 1 - from);
      total += power(taker + moved[i]) + power(giver - moved[i]) - power(taker) - power(giver);
    }
    return total;
  });
  return 0.75 * std::cbrt(6 / pi) * sum * Grid{state.structure.cell, state.grid}.volume_element();
}

/// Runs, with one count of iterations and time for all of them.
class Trials {
 public:
  explicit Trials(const Context& context) : context_(context) {}

  /// A trial's checkpoint would make a restart skip the multiplicities below it.
  GroundState run(const RunPlan& plan, const GroundState* guess, bool takes_checkpoints) {
    Context context{context_.ranks, guess};
    if (takes_checkpoints) context.on_checkpoint = context_.on_checkpoint;
    if (context_.on_step)
      context.on_step = [this](const Step& step) { return context_.on_step(counted_on(step)); };
    GroundState state = run_stages(plan, context);
    count(state);
    return state;
  }

  /// Adds a run's iterations and time.
  void count(const GroundState& state) {
    for (const Step& step : state.history) total_.history.push_back(counted_on(step));
    total_.iterations += state.iterations;
    total_.evaluations += state.evaluations;
    for (const auto phase :
         {&Timings::setup, &Timings::start, &Timings::iterations, &Timings::properties})
      total_.seconds.*phase += state.seconds.*phase;
    stopped_ = state.status == Termination::interrupted;
  }

  bool were_stopped() const { return stopped_; }

  void describe(GroundState& state) const {
    if (stopped_) state.status = Termination::interrupted;
    state.history = total_.history;
    state.iterations = total_.iterations;
    state.evaluations = total_.evaluations;
    state.seconds = total_.seconds;
  }

 private:
  Step counted_on(Step step) const {
    step.iteration += total_.iterations;
    step.evaluations += total_.evaluations;
    step.seconds += total_.seconds.total();
    return step;
  }

  const Context& context_;
  GroundState total_;
  bool stopped_ = false;
};

RunPlan brief_plan(const RunPlan& plan, int multiplicity) {
  RunPlan brief = plan.with_multiplicity(multiplicity);
  brief.options.gap = true;
  brief.options.max_iterations =
      std::min(plan.options.max_iterations.value_or(trial_iterations), trial_iterations);
  return brief;
}

struct SpinSearch {
  GroundState lowest;
  std::string account = {};  ///< empty if one multiplicity was enough
};

SpinSearch search_spin(const RunPlan& plan, const Context& context) {
  const auto energy_of = [&](const GroundState& state) {
    return context.ranks.broadcast(state.energy.total());
  };
  const bool has_spin = context.guess && !context.guess->fermi_level;
  const int first = has_spin ? multiplicity_of(*context.guess) : plan.filling.multiplicity();
  Trials trials(context);
  GroundState lowest = trials.run(brief_plan(plan, first), context.guess, true);

  // Between the low-spin and the high-spin state of a metal atom may lie a higher one.
  const bool has_metal =
      std::ranges::any_of(plan.calculation.structure.atoms, is_transition_metal, &Atom::element);
  const int reach = has_metal ? 4 : 2;
  std::string tried;
  const double first_energy = energy_of(lowest);
  for (int next = first + 2;
       next <= multiplicity_of(lowest) + reach && next <= lowest.electrons + 1.5 &&
       !trials.were_stopped() && may_gain_by_spin_flip(lowest, context.ranks);
       next += 2) {
    RunPlan trial = brief_plan(plan, next);
    trial.options.tolerance = std::max(plan.options.tolerance, trial_tolerance);
    trial.options.forces = trial.options.stress = false;
    trial.calculation.electrons.bands.reset();
    GroundState state = trials.run(trial, nullptr, false);
    tried += fmt::format(", {} at {:+.4f}", next, energy_of(state) - first_energy);
    if (energy_of(state) < energy_of(lowest)) lowest = std::move(state);
  }

  const int found = multiplicity_of(lowest);
  const bool was_cut_short =
      lowest.status == Termination::iteration_limit &&
      plan.options.max_iterations.value_or(trial_iterations + 1) > trial_iterations;
  if (!trials.were_stopped() && (found != first || was_cut_short))
    lowest = trials.run(plan.with_multiplicity(found), &lowest, true);
  trials.describe(lowest);
  if (tried.empty()) return {std::move(lowest)};
  for (const std::string& note : plan.filling.notes) std::erase(lowest.notes, note);  // of its spin
  return {
      std::move(lowest),
      fmt::format("the gap is small or spins are opposed, so other multiplicities were tried: {} "
                  "at 0{} hartree; the lowest is {}",
                  first, tried, found)};
}

/// A hybrid's wide gap would hide a lower multiplicity, and its trials would be dear. So PBE
/// chooses.
GroundState solve_hybrid_after_pbe(const RunPlan& plan, const Context& context) {
  Trials trials(context);
  if (context.guess && !context.guess->fermi_level)
    return run_stages(plan.with_multiplicity(multiplicity_of(*context.guess)), context);
  RunPlan scout = plan;
  scout.calculation.model = without_exact_exchange(plan.calculation.model);
  scout.options.tolerance = std::max(plan.options.tolerance, trial_tolerance);
  scout.options.forces = false;
  const auto [chosen, account] =
      search_spin(scout, {context.ranks, context.guess, context.on_step});
  trials.count(chosen);
  GroundState state = trials.run(plan.with_multiplicity(multiplicity_of(chosen)), &chosen, true);
  trials.describe(state);
  if (!account.empty()) state.notes.push_back("with PBE " + account);
  return state;
}

}  // namespace

bool seeks_multiplicity(const Calculation& calculation) {
  const Electrons& electrons = calculation.electrons;
  return electrons.find_multiplicity && !electrons.multiplicity && electrons.width == 0 &&
         electrons.per_orbital == 2;
}

int multiplicity_of(const GroundState& state) {
  return 1 + static_cast<int>(std::lround(std::abs(state.magnetization)));
}

bool may_gain_by_spin_flip(const GroundState& state, const Communicator& ranks) {
  const int minority = state.density.cols() == 2 && state.magnetization >= 0 ? 1 : 0;
  const OrbitalBlock& block = state.blocks[minority * state.blocks.size() / 2];
  const Index filled = (block.occupations.array() > 0).count();
  if (filled > 0 && state.absolute_magnetization > std::abs(state.magnetization) + opposed_spins)
    return true;
  if (filled == 0 || state.gap.value_or(safe_gap) >= safe_gap) return false;
  if (*state.gap < doubtful_gap) return true;
  Field highest = orbital_values(state, block, filled - 1, ranks).square();
  highest /= highest.mean() * state.structure.cell.volume();  // an ultrasoft orbital lacks charge
  return *state.gap < ranks.broadcast(exchange_gain(state, minority, highest));
}

GroundState solve_lowest_multiplicity(const RunPlan& plan, const Context& context) {
  if (has_costly_term(plan.calculation.model)) return solve_hybrid_after_pbe(plan, context);
  auto [state, account] = search_spin(plan, context);
  if (!account.empty()) state.notes.push_back(account);
  return std::move(state);
}

}  // namespace orthowave::detail
