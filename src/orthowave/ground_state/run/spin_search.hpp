// With whole occupations: the multiplicity of the lowest state.
#pragma once

#include "orthowave/ground_state/run_plan.hpp"

namespace orthowave::detail {

/// Whether the exchange energy that a flipped spin gains could outweigh the gap. Collective.
bool may_gain_by_spin_flip(const GroundState& state, const Communicator& ranks);

/// Runs the plan's multiplicity, or that of the guess, and then higher ones while they may gain.
GroundState solve_lowest_multiplicity(const RunPlan& plan, const Context& context);

}  // namespace orthowave::detail
