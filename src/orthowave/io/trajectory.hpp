// Extended XYZ, in ångström and eV as ASE expects.
#pragma once

#include <string>

#include "orthowave/ground_state/relax.hpp"

namespace orthowave {

/// One frame with its cell, energy and forces. A trajectory is such frames one after another.
std::string extended_xyz(const Frame& frame, Boundary boundary);

/// The same with the charge, multiplicity and functional, so that it can be run again.
std::string extended_xyz(const Frame& frame, const Calculation& calculation);

}  // namespace orthowave
