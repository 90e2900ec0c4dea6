#pragma once

#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave::detail {

/// Gives the ground state its levels at the k-points without weight, if there are any.
void add_unweighted_levels(const Calculation& calculation, const Communicator& ranks,
                           GroundState& state);

}  // namespace orthowave::detail
