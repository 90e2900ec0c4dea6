// The thermal motion of the atoms.
#pragma once

#include <cstdint>

#include "orthowave/structure/structure.hpp"

namespace orthowave::detail {

double kinetic_energy(const Structure& structure);

/// The coordinates that are not fixed, less three for the centre of mass if all are free.
int degrees_of_freedom(const Structure& structure);

/// In kelvin.
double temperature_of(const Structure& structure);

/// Draws Maxwell's velocities, stops the centre of mass of free atoms, and scales them to exactly
/// this temperature.
void draw_velocities(double temperature, std::uint64_t seed, Structure& structure);

/// Scales the velocities at random, as Bussi, Donadio and Parrinello do (J. Chem. Phys. 126,
/// 014101). `elapsed` is in units of the time constant. Returns the heat that this gives.
double exchange_heat(double temperature, double elapsed, std::uint64_t seed, Structure& structure);

}  // namespace orthowave::detail
