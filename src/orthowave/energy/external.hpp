// The harmonic potential ½ω²|r − cell centre|² of a quantum dot.
#pragma once

#include "orthowave/basis/grid.hpp"

namespace orthowave::detail {

inline Field harmonic_potential(const Grid& grid, double frequency) {
  return Field::NullaryExpr(grid.size(), [&](Index i) {
    const Vector3 offset = grid.cell.vectors() * (grid.fractional(i) - Vector3::Constant(0.5));
    return frequency * frequency * offset.squaredNorm() / 2;
  });
}

}  // namespace orthowave::detail
