// How many electrons there are, and how they divide among spins and orbitals.
#pragma once

#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "orthowave/basis/tetrahedra.hpp"
#include "orthowave/energy/hamiltonian.hpp"
#include "orthowave/ground_state/calculation.hpp"

namespace orthowave::detail {

inline std::optional<TetrahedronKind> tetrahedra_of(Smearing smearing) {
  if (smearing == Smearing::tetrahedra) return TetrahedronKind::corrected;
  if (smearing == Smearing::tetrahedra_lin) return TetrahedronKind::linear;
  if (smearing == Smearing::tetrahedra_opt) return TetrahedronKind::optimized;
  return std::nullopt;
}

/// Names the occupations that minimize no free energy, and so need SCF. Else it is null.
inline const char* occupations_for_scf(const Electrons& electrons) {
  if (!electrons.occupations.empty()) return "given occupations";
  return tetrahedra_of(electrons.smearing) ? "tetrahedra" : nullptr;
}

/// Whether it has a fully relativistic PAW dataset, which cannot be averaged over j.
bool needs_spin_orbit(const Calculation& calculation);

/// Whether plain orbitals can choose the spin that the spinors start from.
bool can_seek_spin_of_spinors(const Calculation& calculation);

struct Filling {
  /// Throws InputError if the settings contradict each other.
  explicit Filling(const Calculation& calculation);

  /// Of spin up alone, if each of its orbitals stands for one of spin down too.
  Filling for_both_spins() const;

  /// The blocks at each k-point, and the columns of the density.
  int spins() const { return static_cast<int>(counts.size()); }
  int columns() const { return has_vectors ? 4 : spins(); }
  double electrons() const { return counts.front() + (spins() == 2 ? counts.back() : 0); }
  bool smeared() const { return smearing != Smearing::none; }
  int multiplicity() const {
    return 1 + static_cast<int>(std::lround(std::abs(counts.front() - counts.back())));
  }

  double capacity = 2;         ///< electrons in a full orbital
  std::vector<double> counts;  ///< electrons of each spin; with one Fermi level, those at the start
  std::vector<int> orbitals;   ///< columns of each spin's blocks
  Eigen::ArrayXd polarizations;  ///< of each atom at the start, from −1 to 1
  /// Those of the Hubbard shells at the start, as their rows of an OnSite. Empty for Hund's rule.
  OnSite shell_occupancies;
  Smearing smearing = Smearing::none;
  double width = 0;
  /// If set, they give the occupations. The smearing is then a Gaussian that only weighs the
  /// residual.
  std::shared_ptr<const TetrahedronWeights> tetrahedra;
  /// If there are any: for each spin, the fraction in each level. They take that place too.
  BlockValues given;
  bool one_fermi_level = true;  ///< electrons may pass from one spin to the other
  bool counts_surplus = false;  ///< as in Electrons
  int components = 1;           ///< of an orbital
  bool has_vectors = false;     ///< the orbitals are spinors, and have a magnetization
  std::vector<std::string> notes;

 private:
  void fill_as_given(const Calculation& calculation, double count);
  void fill_spins(const Calculation& calculation, double count);
  void fill_spinors(const Calculation& calculation, double count);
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

 private:
  void fill_as_given(const Blocks& blocks, const Filling& filling, const BlockValues& all);
  void fill_tetrahedra(const Blocks& blocks, const Filling& filling, const BlockValues& all);
};

}  // namespace orthowave::detail
