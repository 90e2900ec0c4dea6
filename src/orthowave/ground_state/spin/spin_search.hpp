// With whole occupations: the spin of the lowest state.
#pragma once

#include "orthowave/ground_state/run_plan.hpp"

namespace orthowave::detail {

/// Runs the lowest multiplicity, and then higher ones and a broken singlet while they may gain.
GroundState solve_lowest_multiplicity(const RunPlan& plan, const Context& context);

}  // namespace orthowave::detail
