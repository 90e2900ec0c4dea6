#pragma once

#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/io/decks/completion.hpp"

namespace orthowave::detail {

/// What a structure file keeps of a calculation.
inline Geometry geometry_of(const Calculation& calculation, const Structure& structure) {
  const Electrons& electrons = calculation.electrons;
  Geometry geometry{.atoms = structure.atoms,
                    .cell = structure.cell,
                    .periodic = !is_isolated(calculation.model),
                    .charge = electrons.charge,
                    .multiplicity = electrons.multiplicity,
                    .method = method_of(calculation.model)};
  // Else a structure alone would get moments, or a search for its multiplicity.
  const bool has_no_spin = !electrons.spin_polarized && !electrons.find_multiplicity &&
                           !electrons.magnetization &&
                           std::ranges::none_of(structure.atoms, &Atom::moment);
  if (!geometry.multiplicity && has_no_spin && electrons.width > 0) geometry.multiplicity = 1;
  return geometry;
}

}  // namespace orthowave::detail
