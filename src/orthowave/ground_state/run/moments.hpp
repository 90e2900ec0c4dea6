#pragma once

#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave::detail {

/// Sets the absolute magnetization and the atoms' moments from the density.
void add_moments(GroundState& state);

}  // namespace orthowave::detail
