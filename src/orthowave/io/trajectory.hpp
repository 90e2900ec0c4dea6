// Extended XYZ, in ångström and eV as ASE expects.
#pragma once

#include <filesystem>
#include <string>

#include "orthowave/ground_state/relax.hpp"

namespace orthowave {

/// One frame with its cell, energy, forces and settings, for the file `output`. A trajectory is
/// such frames one after another.
std::string extended_xyz(const Frame& frame, const Calculation& calculation,
                         const std::filesystem::path& output = "trajectory.xyz");

}  // namespace orthowave
