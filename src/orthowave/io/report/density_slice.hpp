// A picture of the density in the plane that best fits the atoms.
#pragma once

#include <string>

#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave::detail {

/// Inline SVG. Atoms fade with their distance from the plane.
std::string density_slice_svg(const GroundState& state);

}  // namespace orthowave::detail
