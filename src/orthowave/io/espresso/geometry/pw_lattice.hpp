// pw.x's conventions for lattices and grids.
#pragma once

#include <array>
#include <optional>

#include "orthowave/basis/settings.hpp"
#include "orthowave/structure/symmetry.hpp"

namespace orthowave::detail {

/// celldm(2) … celldm(6)
struct LatticeShape {
  double b = 0;  ///< b/a
  double c = 0;  ///< c/a
  std::array<double, 3> cosines = {};
};

/// The columns of lattice number `ibrav` in units of a; none if there is no such number.
std::optional<Matrix3> bravais_lattice(int ibrav, const LatticeShape& shape);

/// The rotations, in the basis of its vectors, that every lattice with this number has.
std::vector<Matrix3> rotations_of_lattice(int ibrav);

/// celldm(1 … 6) for which lattice number `ibrav` is this cell, in this orientation.
std::optional<std::array<double, 6>> celldm_of(const Cell& cell, int ibrav);

/// The grid that pw.x chooses for a density cutoff in hartree. It suits those translations of
/// `group` that are 1/2, 1/3, 1/4 or 1/6, unless the cell is a supercell.
GridShape pw_density_grid(const Cell& cell, double cutoff, const SymmetryOperations& group = {});

}  // namespace orthowave::detail
