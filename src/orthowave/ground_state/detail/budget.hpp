// Where a run spends memory to save time.
#pragma once

#include <algorithm>

namespace orthowave::detail {

/// Whether to keep the orbitals on the grid between the density and H. That saves a third of the
/// transforms, but pays only while the values stay in or near the cache.
inline bool keeps_grid_values(double bytes) { return bytes <= 64e6; }

/// The secant pairs that AFBB keeps, if one set of orbitals takes `bytes`. A few do for a system
/// with a gap. One without has many soft directions, each of which takes a pair to learn.
inline int secant_pairs(double bytes, bool has_gap) {
  constexpr int few = 4;
  return has_gap ? few : static_cast<int>(std::clamp(400e6 / (2 * bytes), double{few}, 30.0));
}

}  // namespace orthowave::detail
