// A calculation that has been checked and sized. It is made once, and then handed on.
#pragma once

#include "orthowave/ground_state/objective/filling.hpp"
#include "orthowave/ground_state/plan.hpp"
#include "orthowave/ground_state/relax.hpp"

namespace orthowave::detail {

struct RunPlan {
  /// Throws InputError for anything that would keep the calculation from running.
  RunPlan(Calculation wanted, SolverOptions solver, const Communicator& ranks);

  Calculation calculation;  ///< with its k-points merged and its grid chosen
  SolverOptions options;
  Filling filling;
  Plan sizes;
};

// The public functions of the same names, for a caller that has the plan already.
void check_guess(const RunPlan& plan, const GroundState& guess);
/// Any guess must have passed check_guess.
GroundState solve(const RunPlan& plan, const Context& context);
Relaxation relax(RunPlan plan, const RelaxOptions& options, const Context& context,
                 const FrameObserver& on_frame);

}  // namespace orthowave::detail
