// k-points and grids under the operations of a space group. Time reversal is among them, unless
// the group is a magnetic one of spinors.
#pragma once

#include <optional>

#include "orthowave/basis/settings.hpp"
#include "orthowave/structure/symmetry.hpp"

namespace orthowave::detail {

/// Equal for points that are equal up to a reciprocal lattice vector, or with time reversal
/// opposite.
std::array<long, 3> zone_key(const Vector3& k, bool has_time_reversal = true);

/// Merges the points of one key, and makes the weights sum to 1. Throws as reduce_by_time_reversal.
std::vector<KPoint> distinct_kpoints(const std::vector<KPoint>& points, bool has_time_reversal);

/// The operations that take the points, which are distinct, into themselves with their
/// weights.
SymmetryOperations keeping_kpoints(SymmetryOperations group, const std::vector<KPoint>& points);

bool keeps_grid(const SymmetryOperation& operation, const GridShape& shape);

/// The first point of each orbit within one spin, with the weight of all.
std::vector<KPoint> irreducible_kpoints(const SymmetryOperations& group,
                                        const std::vector<KPoint>& points);

/// k = ±rotationᵀ·(known point number `index`), up to a reciprocal lattice vector.
struct KPointSource {
  std::size_t index = 0;
  SymmetryOperation operation = {};
};

/// For each wanted point, a known one that it is an image of. The identity is preferred.
std::vector<std::optional<KPointSource>> sources_of(const std::vector<KPoint>& wanted,
                                                    const std::vector<KPoint>& known,
                                                    const SymmetryOperations& group);

/// The arguments of kpoint_grid.
struct KPointGrid {
  std::array<int, 3> divisions;
  Vector3 shift;
};

/// The grid, centred on Γ or shifted by half a step, that the points make with even weights.
/// With time reversal they stand for their opposites too.
std::optional<KPointGrid> grid_of(const std::vector<KPoint>& points, bool has_time_reversal = true);

/// The same, or else the largest grid among points that are its images under the lattice's
/// symmetry.
std::optional<KPointGrid> grid_among(const std::vector<KPoint>& points);

/// Whether the atoms leave a slab of vacuum across this axis. The default width, in bohr, is more
/// than the gap of any layered solid.
bool has_vacuum(const Structure& structure, int axis, double least_vacuum = 11);

}  // namespace orthowave::detail
