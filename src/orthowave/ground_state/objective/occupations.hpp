// The occupations of all blocks, from their levels.
#pragma once

#include <array>

#include "orthowave/energy/hamiltonian.hpp"
#include "orthowave/ground_state/objective/filling.hpp"

namespace orthowave::detail {

struct Occupations {
  Occupations() = default;
  /// Without smearing every level is full, whatever its value.
  Occupations(const Blocks& blocks, const Filling& filling, const BlockValues& levels);

  BlockValues fractions;  ///< f, about 0 to 1
  BlockValues electrons;  ///< f·capacity·(weight of the k-point)
  std::array<double, 2> fermi_levels = {};
  /// The electrons of each spin beyond those wanted: a trace, with cold smearing in a gap.
  std::array<double, 2> surplus = {};
  double entropy_term = 0;  ///< −TS
  double highest_band = 0;  ///< the largest f of any block's last level
};

}  // namespace orthowave::detail
