// Distances, angles and dihedrals.
#pragma once

#include <span>

#include "orthowave/structure/structure.hpp"

namespace orthowave::detail {

/// Of two, three or four points: in bohr or radians. A dihedral has IUPAC's sign.
double internal_coordinate(std::span<const Vector3> points);

/// A bond, or the angle between two at the middle atom.
struct Linkage {
  std::vector<int> atoms;
  double value;
};

/// All bonds, with images too, and then the angles at atoms that have at most six. A bond is at
/// most a quarter longer than the covalent radii say.
std::vector<Linkage> bonds_and_angles(const Structure& structure);

}  // namespace orthowave::detail
