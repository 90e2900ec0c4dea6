// Everything about one geometry that does not depend on the orbitals or their number type.
#pragma once

#include "orthowave/basis/blocks.hpp"
#include "orthowave/energy/potential.hpp"

namespace orthowave::detail {

struct System {
  /// Takes the k-points as they are, without merging any.
  System(const Structure& structure, const Pseudopotentials& pseudopotentials, const Model& model,
         const BasisSettings& basis, int spins, const Communicator& world)
      : grid{structure.cell,
             basis.fft_grid ? *basis.fft_grid : default_grid(structure.cell, basis.ecut)},
        blocks(grid, basis.ecut, basis.kpoints, spins, world),
        fields(grid, basis.ecut),
        ions(structure, pseudopotentials, basis.ecut),
        potential(fields, ions, model, spins, world) {}

  Grid grid;
  Blocks blocks;
  FieldBasis fields;
  Ions ions;
  Potential potential;
};

}  // namespace orthowave::detail
