// pw.x's conventions for lattices and k-points.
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

/// Each point's images under the rotations of the lattice, which share its weight. pw.x takes a
/// point to stand for all of them, since it symmetrizes the density.
std::vector<KPoint> unfold_by_lattice_symmetry(const Cell& cell, const std::vector<KPoint>& points);

/// The grid that pw.x chooses for a density cutoff in hartree. It suits those translations of
/// `group` that are 1/2, 1/3, 1/4 or 1/6, unless the cell is a supercell.
GridShape pw_density_grid(const Cell& cell, double cutoff, const SymmetryOperations& group = {});

}  // namespace orthowave::detail
