// How many electrons there are, and how they divide among spins and orbitals.
#pragma once

#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "orthowave/energy/hamiltonian.hpp"
#include "orthowave/ground_state/calculation.hpp"

namespace orthowave::detail {

struct Filling {
  /// Throws InputError if the settings contradict each other.
  explicit Filling(const Calculation& calculation);

  /// Of spin up alone, if each of its orbitals stands for one of spin down too.
  Filling for_both_spins() const;

  int spins() const { return static_cast<int>(counts.size()); }
  double electrons() const { return counts.front() + (spins() == 2 ? counts.back() : 0); }
  bool smeared() const { return smearing != Smearing::none; }
  int multiplicity() const {
    return 1 + static_cast<int>(std::lround(std::abs(counts.front() - counts.back())));
  }

  double capacity = 2;         ///< electrons in a full orbital
  std::vector<double> counts;  ///< electrons of each spin; with one Fermi level, those at the start
  std::vector<int> orbitals;   ///< columns of each spin's blocks
  Eigen::ArrayXd polarizations;  ///< of each atom at the start, from −1 to 1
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
