// Where a run spends memory to save time.
#pragma once

#include <algorithm>

namespace orthowave::detail {

enum class Conditioning { gapped, smeared, gapless };

/// The secant pairs that AFBB keeps, if one set of orbitals takes `bytes`. Two conjugate ones do
/// for a system with a gap. One without has many soft directions, each of which takes a pair to
/// learn.
inline int secant_pairs(double bytes, Conditioning system) {
  if (system == Conditioning::gapped) return 2;
  const double useful = system == Conditioning::smeared ? 10 : 20;
  return static_cast<int>(std::clamp(500e6 / (2 * bytes), 4.0, useful));
}

}  // namespace orthowave::detail
