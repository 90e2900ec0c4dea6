#include "orthowave/ground_state/ions/thermostat.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

int fixed_coordinates(const Structure& structure) {
  int count = 0;
  for (const Atom& atom : structure.atoms)
    count += static_cast<int>(std::ranges::count(atom.fixed, true));
  return count;
}

bool has_free_centre(const Structure& structure) {
  return structure.atoms.size() > 1 && fixed_coordinates(structure) == 0;
}

void scale_velocities(double factor, Structure& structure) {
  for (Atom& atom : structure.atoms) atom.velocity *= factor;
}

}  // namespace

double kinetic_energy(const Structure& structure) {
  double sum = 0;
  for (const Atom& atom : structure.atoms) sum += mass_of(atom) * atom.velocity.squaredNorm();
  return units::dalton * sum / 2;
}

int degrees_of_freedom(const Structure& structure) {
  return 3 * static_cast<int>(structure.atoms.size()) -
         (has_free_centre(structure) ? 3 : fixed_coordinates(structure));
}

double temperature_of(const Structure& structure) {
  return 2 * kinetic_energy(structure) / (degrees_of_freedom(structure) * units::kelvin);
}

void draw_velocities(double temperature, std::uint64_t seed, Structure& structure) {
  std::mt19937_64 engine(seed);
  std::normal_distribution normal;
  for (Atom& atom : structure.atoms) {
    for (int axis = 0; axis < 3; ++axis)
      atom.velocity[axis] = atom.fixed[axis] ? 0 : normal(engine) / std::sqrt(mass_of(atom));
  }
  if (has_free_centre(structure)) remove_momentum(structure.atoms);
  scale_velocities(std::sqrt(temperature / temperature_of(structure)), structure);
}

// Their equation (A7).
double exchange_heat(double temperature, double elapsed, std::uint64_t seed, Structure& structure) {
  const double before = kinetic_energy(structure);
  if (before == 0) return 0;
  std::mt19937_64 engine(seed);
  const int others = degrees_of_freedom(structure) - 1;
  const double along = std::normal_distribution()(engine);
  const double across = others > 0 ? std::chi_squared_distribution<double>(others)(engine) : 0;
  const double kept = std::exp(-elapsed), given = (1 - kept) * temperature * units::kelvin / 2;
  const double root = std::sqrt(kept * before) + along * std::sqrt(given);
  const double after = root * root + given * across;
  scale_velocities(std::copysign(std::sqrt(after / before), root), structure);
  return after - before;
}

}  // namespace orthowave::detail
