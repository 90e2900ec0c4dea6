// How far the numbers of a structure may be from those that were meant.
#pragma once

#include <vector>

#include "orthowave/structure/structure.hpp"

namespace orthowave::detail {

/// By default all numbers are exact, as those that a program hands over are.
struct Rounding {
  double least = 1e-7;                  ///< bohr, for any component of a position or a cell vector
  Matrix3 cell = Matrix3::Zero();       ///< more for each component of the vectors, in bohr
  std::vector<Vector3> positions = {};  ///< more for each coordinate of each atom, if not empty
  bool is_fractional = false;           ///< whether those are, or else in bohr

  /// All that four digits explain, whether of ångström or of the cell.
  static Rounding to_four_digits(const Cell& cell) {
    return {std::max(1.5e-4, 7e-5 * cell.vectors().colwise().norm().maxCoeff())};
  }
};

}  // namespace orthowave::detail
