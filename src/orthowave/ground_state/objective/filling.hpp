// How many electrons there are, and how they divide among spins and orbitals.
#pragma once

#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "orthowave/energy/hamiltonian.hpp"
#include "orthowave/ground_state/calculation.hpp"

namespace orthowave::detail {

/// The largest share of an atom's electrons that starts unpaired, if the magnetization is free. A
/// GGA's potential repels a spin that has no density, which would then stay empty.
inline constexpr double largest_free_polarization = 0.5;

struct Filling {
  /// Throws InputError if the settings contradict each other.
  explicit Filling(const Calculation& calculation);

  int spins() const { return static_cast<int>(counts.size()); }
  double electrons() const { return counts.front() + (spins() == 2 ? counts.back() : 0); }
  bool smeared() const { return smearing != Smearing::none; }
  int multiplicity() const {
    return 1 + static_cast<int>(std::lround(std::abs(counts.front() - counts.back())));
  }

  double capacity = 2;         ///< electrons in a full orbital
  std::vector<double> counts;  ///< electrons of each spin; with one Fermi level, those at the start
  std::vector<int> orbitals;   ///< columns of each spin's blocks
  Smearing smearing = Smearing::none;
  double width = 0;
  bool one_fermi_level = true;  ///< electrons may pass from one spin to the other
  std::vector<std::string> notes;
};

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
