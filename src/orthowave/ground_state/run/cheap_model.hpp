// What a run can afford to get wrong: the grids of its cheap model, and single precision.
#pragma once

#include "orthowave/ground_state/run_plan.hpp"

namespace orthowave::detail {

struct CheapGrids {
  GridShape of_fields, of_orbitals;
};

/// None if a cheap model would not pay.
std::optional<CheapGrids> cheap_grids(const RunPlan& plan);

/// The residual at which the rounding errors of single precision show.
double single_floor_of(const RunPlan& plan);

}  // namespace orthowave::detail
