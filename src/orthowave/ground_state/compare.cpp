#include "orthowave/ground_state/compare.hpp"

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

}  // namespace

Comparison compare(const Calculation& calculation, SolverOptions options, int starts,
                   const Context& context) {
  if (starts < 1) throw InputError("a comparison needs at least one start");
  Comparison table;
  table.methods[0].method = Method::scf;
  table.methods[1].method = options.method == Method::scf ? Method::afbb : options.method;
  std::vector<detail::RunPlan> plans;
  for (const MethodRecord& record : table.methods) {
    options.method = record.method;
    plans.emplace_back(calculation, options, context.ranks).defers_orbitals = true;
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
