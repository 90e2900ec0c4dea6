// Everything about one geometry that does not depend on the orbitals or their number type.
#pragma once

#include <deque>
#include <utility>
#include <vector>

#include "orthowave/basis/blocks.hpp"
#include "orthowave/basis/field_average.hpp"
#include "orthowave/basis/smooth_grid.hpp"
#include "orthowave/energy/atomic/ions.hpp"
#include "orthowave/energy/atomic/on_site.hpp"
#include "orthowave/energy/atomic/site_average.hpp"
#include "orthowave/energy/augmentation/charges.hpp"
#include "orthowave/energy/coulomb/coulomb.hpp"
#include "orthowave/energy/potential.hpp"

namespace orthowave::detail {

/// Where the orbitals meet the potential: a smaller grid, if the fields have a higher cutoff.
GridShape orbital_grid(const Grid& of_fields, const BasisSettings& basis);

/// The costly parts of a system that do not depend on where its atoms are.
struct LastingParts {
  Blocks blocks;
  FieldBasis fields;
  Ions ions;
  std::optional<FieldBasis> cheap_fields = {};
};

/// What a plan adds to a calculation.
struct SystemExtras {
  /// The k-points stand for their images under these. Then E[X] = T + V_nl + E[Pρ], where P is the
  /// average over the group, and its gradient has the potential PV. If some exchange the spins,
  /// there are only the blocks of spin up, which stand for those of spin down too.
  SymmetryOperations symmetry = {};
  std::optional<Cell> unstrained = {};  ///< see Grid
  std::vector<Term> only = {};          ///< if there are any, these in place of the model's terms
  std::optional<double> capacity = {};  ///< see Blocks
  const LastingParts* known = nullptr;  ///< from another geometry in the same cell
  Precision finest = Precision::full;   ///< of exchange and correlation
  bool is_off_axis = false;             ///< m has left the axis of its start: see LocalFrame
};

struct System {
  /// Takes the k-points as they are, without merging any.
  System(const Structure& structure, const Pseudopotentials& pseudopotentials, Model physics,
         const BasisSettings& basis, int spin_count, const Communicator& world,
         SystemExtras extras = {});

  /// The same orbitals and ions on smaller grids, which is cheaper and only nearly right. PBE
  /// stands in for a costly term.
  System(const System& exact, const GridShape& of_fields, const GridShape& of_orbitals,
         const LastingParts* known = nullptr);

  System(const System&) = delete;  // the terms refer to it
  System& operator=(const System&) = delete;

  /// Where the orbitals meet the potential.
  const FieldBasis& orbital_fields() const { return smooth ? smooth->basis() : fields; }

  /// Of a family of projectors that some term has asked for.
  const Sites& sites_of(Family family) const {
    return *std::ranges::find(site_sets, family, &Sites::family);
  }

  bool has_kinetic_density() const {
    return std::ranges::any_of(terms,
                               [](const Term& term) { return term.traits.needs_kinetic_density; });
  }

  /// Those that a functional sees at a point.
  int local_spins() const { return std::min(spins, 2); }

  /// With a column for each spin, or four for spinors.
  OnSite no_occupancies() const {
    return site_sets.empty()
               ? OnSite()
               : OnSite::Zero(site_sets.back().size(), blocks.components() == 2 ? 4 : spins);
  }

  /// Averages every part over the symmetry.
  void symmetrize(Densities& densities) const;

  /// Takes them from the grid of a cheap model to this one.
  Densities from_grid_of(const System& cheap, Densities densities) const;

  Model model;
  Precision finest = Precision::full;
  bool is_off_axis;
  bool stands_in = false;  ///< for a costly term
  int spins;               ///< the columns of the densities: 1, 2 or 4
  Grid grid;
  Blocks blocks;
  FieldBasis fields;
  std::optional<SmoothGrid> smooth;
  SymmetryOperations symmetry;
  FieldAverage average;
  Ions ions;
  Sites sites;  ///< of the pseudopotentials' projectors
  std::optional<AugmentationCharges> augmentation;
  Coulomb coulomb;
  std::vector<Term> terms;
  std::deque<Sites> site_sets;  ///< that have occupancies; the pseudopotentials' comes first
  std::vector<SiteAverage> site_averages;
  Potential potential;
};

}  // namespace orthowave::detail
