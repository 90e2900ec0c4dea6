#pragma once

#include "orthowave/basis/grid.hpp"
#include "orthowave/basis/plain_fft.hpp"
#include "orthowave/ground_state/objective/stored_parts.hpp"

namespace orthowave::detail {

/// One orbital on the state's grid: ψ if the orbitals are real, and else |ψ|. Collective.
inline Field orbital_values(const GroundState& state, const OrbitalBlock& block, Index column,
                            const Communicator& ranks) {
  const auto coefficients = WholeColumns(block, ranks)(column);
  const Eigen::ArrayXcd values =
      values_on_grid(state.grid, ranks.concatenate<Miller>(block.miller), coefficients.data()) /
      std::sqrt(state.structure.cell.volume());
  return state.real_orbitals ? Field(values.real()) : Field(values.abs());
}

}  // namespace orthowave::detail
