// Where a run spends memory to save time.
#pragma once

#include <algorithm>

namespace orthowave::detail {

/// Whether to keep the orbitals on the grid between the density and H. That saves a third of the
/// transforms, but pays only while the values stay in or near the cache.
inline bool keeps_grid_values(double bytes) { return bytes <= 48e6; }

enum class Conditioning { gapped, smeared, gapless };

/// The secant pairs that AFBB keeps, if one set of orbitals takes `bytes`. A few do for a system
/// with a gap. One without has many soft directions, each of which takes a pair to learn.
inline int secant_pairs(double bytes, Conditioning system) {
  const double useful = system == Conditioning::gapped    ? 4
                        : system == Conditioning::smeared ? 10
                                                          : 20;
  return static_cast<int>(std::clamp(500e6 / (2 * bytes), 4.0, useful));
}

}  // namespace orthowave::detail
