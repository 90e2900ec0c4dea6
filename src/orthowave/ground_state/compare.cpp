#include "orthowave/ground_state/compare.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "orthowave/ground_state/objective/stored_parts.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {
namespace {

void add_run(const GroundState& state, int count, MethodRecord& record) {
  const auto average_in = [count](double& mean, double value) { mean += (value - mean) / count; };
  average_in(record.initial_energy, state.history.front().energy);
  average_in(record.energy, state.energy.total());
  average_in(record.residual, state.residual);
  average_in(record.iterations, state.iterations);
  average_in(record.evaluations, state.evaluations);
  average_in(record.feasibility, state.feasibility);
  average_in(record.seconds, state.seconds.total());
  record.converged += int{state.converged()};
  if (count == 1) record.history = state.history;
}

/// The calculation with the spin of its lowest state.
Calculation with_settled_spin(Calculation calculation, SolverOptions options,
                              const Context& context) {
  if (!detail::seeks_spin(calculation)) return calculation;
  options = {.tolerance = std::max(options.tolerance, 1e-3),
             .threads = options.threads,
             .memory = options.memory};
  const GroundState lowest =
      solve(calculation, options, {context.ranks, context.guess, context.on_step});
  if (detail::seeks_magnetic_order(calculation)) {
    detail::take_order_of(lowest, calculation);
    return calculation;
  }
  if (calculation.model.has_spinors()) {
    detail::take_moments_of(lowest, calculation);
    return calculation;
  }
  calculation.electrons.multiplicity = detail::multiplicity_of(lowest);
  if (!detail::is_broken_singlet(lowest)) return calculation;
  calculation.electrons.spin_polarized = true;
  for (Eigen::Index a = 0; a < lowest.moments.size() && !context.guess; ++a)
    calculation.structure.atoms[a].moment = lowest.moments[a];
  return calculation;
}

std::string failures_of(const Comparison& table) {
  const auto& [scf, afbb] = table.methods;
  if (table.starts > 1)
    return fmt::format("SCF converged from {} of {} starts, and AFBB from {}; ", scf.converged,
                       table.starts, afbb.converged);
  if (scf.converged == afbb.converged) return "neither method converged; ";
  return fmt::format("{} did not converge; ", scf.converged == 0 ? "SCF" : "AFBB");
}

}  // namespace

std::string verdict_of(const Comparison& comparison) {
  const auto& [scf, afbb] = comparison.methods;
  const double lead = scf.energy - afbb.energy;
  const bool afbb_is_faster = afbb.seconds <= scf.seconds;
  const MethodRecord &fast = afbb_is_faster ? afbb : scf, &slow = afbb_is_faster ? scf : afbb;
  const std::string energies =
      std::abs(lead) <= comparison.resolution
          ? "the same energy"
          : fmt::format("{} is lower by {:.1e} hartree", lead > 0 ? "AFBB" : "SCF", std::abs(lead));
  if (!comparison.converged()) return failures_of(comparison) + energies;
  return fmt::format("{}; {} is {:.1f} times as fast, with {:.0f} applications of H against {:.0f}",
                     energies, afbb_is_faster ? "AFBB" : "SCF", slow.seconds / fast.seconds,
                     fast.evaluations, slow.evaluations);
}

Comparison compare(const Calculation& calculation, SolverOptions options, int starts,
                   const Context& context) {
  if (starts < 1) throw InputError("a comparison needs at least one start");
  if (const char* kind = detail::occupations_for_scf(calculation.electrons))
    throw InputError(
        fmt::format("only SCF takes {}, so there is nothing to compare: use a smearing", kind));
  Comparison table;
  table.methods[0].method = Method::scf;
  table.methods[1].method = options.method == Method::scf ? Method::afbb : options.method;
  table.resolution = std::max(table.resolution, 100 * options.tolerance * options.tolerance);
  const Calculation settled = with_settled_spin(calculation, options, context);
  std::vector<detail::RunPlan> plans;
  for (const MethodRecord& record : table.methods) {
    options.method = record.method;
    plans.emplace_back(settled, options, context.ranks).defers_orbitals = true;
  }
  if (context.guess) detail::check_guess(plans.front(), *context.guess);

  for (bool stopped = false; table.starts < starts && !stopped;) {
    ++table.starts;
    for (std::size_t m = 0; m < plans.size(); ++m) {
      GroundState& state = table.state;
      state = detail::solve(plans[m], context);
      ++plans[m].options.seed;
      detail::drop_orbitals(state);
      add_run(state, table.starts, table.methods[m]);

      stopped |= state.status == Termination::interrupted;
    }
  }
  const double lowest = std::min(table.methods[0].energy, table.methods[1].energy);
  for (MethodRecord& record : table.methods)
    record.error = (record.energy - lowest) / std::abs(lowest);
  return table;
}

}  // namespace orthowave
