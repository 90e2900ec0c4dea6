// Everything about one geometry that does not depend on the orbitals or their number type.
#pragma once

#include <utility>
#include <vector>

#include "orthowave/basis/blocks.hpp"
#include "orthowave/energy/atomic/ions.hpp"
#include "orthowave/energy/coulomb.hpp"
#include "orthowave/energy/potential.hpp"

namespace orthowave::detail {

struct System {
  /// Takes the k-points as they are, without merging any. Unless `only` names some, the terms are
  /// all of the model's.
  System(const Structure& structure, const Pseudopotentials& pseudopotentials, Model physics,
         const BasisSettings& basis, int spins, const Communicator& world,
         std::vector<Term> only = {})
      : model(std::move(physics)),
        grid{structure.cell,
             basis.fft_grid ? *basis.fft_grid : default_grid(structure.cell, basis.ecut)},
        blocks(grid, basis.ecut, basis.kpoints, spins, world),
        fields(grid, basis.ecut),
        ions(structure, pseudopotentials, basis.ecut),
        coulomb(fields, structure, model.boundary),
        terms(only.empty() ? list_terms(model) : std::move(only)),
        potential(*this) {}
  System(const System&) = delete;  // the terms refer to it
  System& operator=(const System&) = delete;

  Model model;
  Grid grid;
  Blocks blocks;
  FieldBasis fields;
  Ions ions;
  Coulomb coulomb;
  std::vector<Term> terms;
  Potential potential;
};

}  // namespace orthowave::detail
