// A run is a list of stages, each of which takes the orbitals of the one before. run/ladder.hpp
// says which. At Γ they are real, and begin anew as complex ones if a filled level lies above an
// empty one.
#pragma once

#include "orthowave/ground_state/run_plan.hpp"

namespace orthowave::detail {

GroundState run_stages(const RunPlan& plan, const Context& context);

}  // namespace orthowave::detail
