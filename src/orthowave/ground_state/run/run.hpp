// A run is a list of stages, each of which takes the orbitals of the one before. ladder.hpp says
// which, and stages.hpp what happens in each.
#pragma once

#include "orthowave/ground_state/run_plan.hpp"

namespace orthowave::detail {

GroundState run_stages(const RunPlan& plan, const Context& context);

}  // namespace orthowave::detail
