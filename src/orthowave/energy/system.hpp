// Everything about one geometry that does not depend on the orbitals or their number type.
#pragma once

#include <utility>
#include <vector>

#include "orthowave/basis/blocks.hpp"
#include "orthowave/basis/field_average.hpp"
#include "orthowave/energy/atomic/ions.hpp"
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
         const BasisSettings& basis, int spins, const Communicator& world, Setting setting = {})
      : model(std::move(physics)),
        grid{structure.cell,
             basis.fft_grid ? *basis.fft_grid : default_grid(structure.cell, basis.field_ecut()),
             setting.unstrained},
        blocks(grid, basis.ecut, basis.kpoints, spins, world),
        fields(grid, basis.field_ecut()),
        symmetry(std::move(setting.symmetry)),
        average(fields, symmetry),
        ions(structure, pseudopotentials, basis, setting.unstrained ? 1.05 : 1),
        coulomb(fields, structure, model.boundary),
        terms(setting.only.empty() ? list_terms(model) : std::move(setting.only)),
        potential(*this) {}
  /// The same orbitals and ions on a smaller grid, which is cheaper and only nearly right.
  System(const System& exact, const GridShape& shape)
      : model(exact.model),
        grid{exact.grid.cell, shape, exact.grid.unstrained},
        blocks(exact.blocks),
        fields(grid, std::min(ecut_held_by(grid.cell_of_basis(), shape),
                              std::pow(exact.fields.radius(), 2) / 8)),
        symmetry(exact.symmetry),
        average(fields, symmetry, true),
        ions(exact.ions),
        coulomb(fields, ions.structure(), model.boundary),
        terms(exact.terms),
        potential(*this) {}

  System(const System&) = delete;  // the terms refer to it
  System& operator=(const System&) = delete;

  Model model;
  Grid grid;
  Blocks blocks;
  FieldBasis fields;
  SymmetryOperations symmetry;
  FieldAverage average;
  Ions ions;
  Coulomb coulomb;
  std::vector<Term> terms;
  Potential potential;
};

}  // namespace orthowave::detail
