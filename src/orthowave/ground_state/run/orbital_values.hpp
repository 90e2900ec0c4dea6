#pragma once

#include "orthowave/basis/grid.hpp"
#include "orthowave/basis/plain_fft.hpp"
#include "orthowave/ground_state/objective/stored_parts.hpp"

namespace orthowave::detail {

/// One orbital on the state's grid: ψ if the orbitals are real, and else |ψ|. Collective.
inline Field orbital_values(const GroundState& state, const OrbitalBlock& block, Index column,
                            const Communicator& ranks) {
  const auto coefficients = WholeColumns(block, ranks)(column);
  const std::vector<Miller> miller = ranks.concatenate<Miller>(block.miller);
  const auto part = [&](std::size_t number) -> Eigen::ArrayXcd {
    return values_on_grid(state.grid, miller, coefficients.data() + number * miller.size()) /
           std::sqrt(state.structure.cell.volume());
  };
  if (block.components == 2) return (part(0).abs2() + part(1).abs2()).sqrt();
  return state.real_orbitals ? Field(part(0).real()) : Field(part(0).abs());
}

}  // namespace orthowave::detail
