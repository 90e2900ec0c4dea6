// Lists of k-points filled up by the rotations of the lattice. Images share their point's weight.
#pragma once

#include "orthowave/basis/settings.hpp"

namespace orthowave::detail {

/// pw.x takes a point to stand for all its images, since it symmetrizes the density.
std::vector<KPoint> unfold_by_lattice_symmetry(const Cell& cell, const std::vector<KPoint>& points);

/// The images of a shifted grid under those rotations that would keep it if it had no shift.
std::vector<KPoint> complete_shifted_grid(const Cell& cell, const std::vector<KPoint>& points);

}  // namespace orthowave::detail
