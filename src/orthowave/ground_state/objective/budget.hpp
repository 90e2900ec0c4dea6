// Where a run spends memory to save time. memory.cpp chooses.
#pragma once

#include <algorithm>
#include <optional>

#include "orthowave/parallel/packed_blocks.hpp"

namespace orthowave::detail {
enum class Conditioning { gapped, smeared, gapless };

struct Budget {
  /// Beyond the least, secant pairs are kept while all of them take less than these bytes.
  double pair_bytes = 100e6, gapless_pair_bytes = 250e6;
  bool keeps_projectors = true;
  int geometries = 0;                   ///< whose orbitals are kept when the atoms move
  std::optional<double> capacity = {};  ///< bytes of tall matrices, beyond which they are streamed

  /// Conjugate pairs need more digits than plain ones.
  static int pair_bits(Conditioning system) { return system == Conditioning::smeared ? 8 : 16; }

  /// The secant pairs that AFBB keeps, if one set of orbitals has so many real numbers. Two
  /// conjugate ones do for a system with a gap. One without has many soft directions, each of
  /// which takes a pair to learn. A large system pays for the amplifier with one of its three.
  int pairs(double numbers, Conditioning system, bool is_amplified = false) const {
    if (system == Conditioning::gapped) return 2;
    const bool is_smeared = system == Conditioning::smeared;
    const double affordable = (is_smeared ? pair_bytes : gapless_pair_bytes) /
                              (2 * numbers * packed_size(pair_bits(system)));
    return static_cast<int>(std::clamp<double>(affordable, is_smeared ? 3 - int{is_amplified} : 4,
                                               is_smeared ? 10 : 20));
  }
};

}  // namespace orthowave::detail
