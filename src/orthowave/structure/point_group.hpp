// The symmetry of a molecule, in whatever orientation.
#pragma once

#include "orthowave/structure/structure.hpp"

namespace orthowave::detail {

/// A Cartesian rotation or reflection, and the atom that each atom goes to.
struct Turn {
  Matrix3 rotation;
  std::vector<int> images;
};

/// Those that take every atom to within 0.02 bohr of one with its element and moment. A linear
/// molecule gets those of a square prism around its axis.
std::vector<Turn> molecular_symmetry(std::vector<Atom> atoms);

/// The number of ways in which rotations permute atoms of the same element and mass. Distances may
/// differ by 0.12 bohr, so that a geometry that is not quite relaxed has the number of its minimum.
int symmetry_number(std::vector<Atom> atoms);

}  // namespace orthowave::detail
