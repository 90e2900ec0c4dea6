// Gaussian cube files.
#pragma once

#include <filesystem>
#include <string>

#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave {

/// `values` are on the state's grid, in the order of its density.
void write_cube(const std::filesystem::path& path, const GroundState& state,
                const Eigen::ArrayXd& values, const std::string& title);

/// Orbital `column` of block `block` on the grid: ψ if the orbitals are real, and else |ψ|. All
/// ranks call this together.
Eigen::ArrayXd orbital_on_grid(const GroundState& state, int block, int column,
                               const Communicator& ranks = {});

/// The potential energy of an electron in the field of the ions' local pseudopotentials, the
/// electrons and any harmonic potential, in hartree on the grid.
Eigen::ArrayXd electrostatic_potential(const Calculation& calculation, const GroundState& state);

}  // namespace orthowave
