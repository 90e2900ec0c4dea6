// Where a GroundState keeps the parts of its Densities.
#pragma once

#include "orthowave/energy/densities.hpp"
#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave::detail {

/// With their names in a result file, in the order of density_parts.
inline constexpr std::array stored_parts = {
    std::pair{"density", &GroundState::density},
    std::pair{"kinetic_density", &GroundState::kinetic_density},
    std::pair{"occupancies", &GroundState::occupancies}};

inline Densities densities_of(const GroundState& state) {
  Densities densities;
  for (std::size_t i = 0; const auto part : density_parts)
    densities.*part = state.*stored_parts[i++].second;
  return densities;
}

inline void store(Densities densities, GroundState& state) {
  for (std::size_t i = 0; const auto part : density_parts)
    state.*stored_parts[i++].second = std::move(densities.*part);
}

}  // namespace orthowave::detail
