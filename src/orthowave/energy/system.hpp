// Everything about one geometry that does not depend on the orbitals or their number type.
#pragma once

#include <utility>
#include <vector>

#include "orthowave/basis/blocks.hpp"
#include "orthowave/basis/field_average.hpp"
#include "orthowave/basis/smooth_grid.hpp"
#include "orthowave/energy/atomic/ions.hpp"
#include "orthowave/energy/atomic/on_site.hpp"
#include "orthowave/energy/coulomb.hpp"
#include "orthowave/energy/potential.hpp"

namespace orthowave::detail {

/// What a plan adds to a calculation.
struct Setting {
  /// The k-points stand for their images under these. Then E[X] = T + V_nl + E[Pρ], where P is the
  /// average over the group, and its gradient has the potential PV.
  SymmetryOperations symmetry = {};
  std::optional<Cell> unstrained = {};  ///< see Grid
  std::vector<Term> only = {};          ///< if there are any, these in place of the model's terms
};

struct System {
  /// Takes the k-points as they are, without merging any.
  System(const Structure& structure, const Pseudopotentials& pseudopotentials, Model physics,
         const BasisSettings& basis, int spins, const Communicator& world, Setting setting = {});

  /// The same orbitals and ions on smaller grids, which is cheaper and only nearly right. PBE
  /// stands in for a hybrid.
  System(const System& exact, const GridShape& of_fields, const GridShape& of_orbitals);

  System(const System&) = delete;  // the terms refer to it
  System& operator=(const System&) = delete;

  /// Where the orbitals meet the potential.
  const FieldBasis& orbital_fields() const { return smooth ? smooth->basis() : fields; }

  Model model;
  bool stands_in = false;  ///< for a hybrid
  Grid grid;
  Blocks blocks;
  FieldBasis fields;
  std::optional<SmoothGrid> smooth;
  SymmetryOperations symmetry;
  FieldAverage average;
  Ions ions;
  Sites sites;
  Coulomb coulomb;
  std::vector<Term> terms;
  Potential potential;
};

}  // namespace orthowave::detail
