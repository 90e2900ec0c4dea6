// From the atoms that a crystallographic file lists to all that are in its cell.
#pragma once

#include <gemmi/symmetry.hpp>

#include "orthowave/io/geometry.hpp"

namespace orthowave::detail {

/// From lengths in ångström and angles in degrees, with a along x and b in the xy plane.
Cell cell_of_parameters(const std::array<double, 6>& parameters, std::string_view place);

/// Replaces the atoms by their distinct images in the cell. Errors start with `place`.
void expand_by_symmetry(Geometry& geometry, std::vector<gemmi::Op> operations,
                        std::string_view place);

/// Throws InputError unless the site is always filled.
void require_full_occupancy(double occupancy, std::string_view place);

}  // namespace orthowave::detail
