// From the solver's variables to a GroundState.
#pragma once

#include "orthowave/ground_state/detail/empty_levels.hpp"
#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave::detail {

/// Fills in the energy, density and orbitals of `point`, which `energy` evaluated last. The
/// orbitals become eigenvectors of X*HX, or with smearing of η, and are followed by those of
/// `empty`, if any.
template <class Scalar>
void summarize(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point,
               const EmptyLevels* empty, GroundState& state);

/// Rotates `point`, which `energy` evaluated last, to those same eigenvectors.
template <class Scalar>
void diagonalize(const KohnSham<Scalar>& energy, Orbitals<Scalar>& point);

}  // namespace orthowave::detail
