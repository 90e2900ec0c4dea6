#pragma once

#include "orthowave/basis/grid.hpp"
#include "orthowave/basis/sphere_transform.hpp"
#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave::detail {

/// One orbital on the state's grid: ψ if the orbitals are real, and else |ψ|. Collective.
inline Field orbital_values(const GroundState& state, const OrbitalBlock& block, Index column,
                            const Communicator& ranks) {
  const auto coefficients = ranks.concatenate<std::complex<double>>(
      {block.coefficients.col(column).data(), block.miller.size()});
  SphereTransform<double> transform(state.grid, ranks.concatenate<Miller>(block.miller));
  Field values(state.density.rows());
  const auto keep = [&](Index offset, const std::complex<double>* plane) {
    for (Index i = 0; i < transform.plane_size(); ++i)
      values[offset + i] = state.real_orbitals ? plane[i].real() : std::abs(plane[i]);
  };
  transform.run(coefficients.data(), keep, nullptr);
  return values / std::sqrt(state.structure.cell.volume());
}

}  // namespace orthowave::detail
