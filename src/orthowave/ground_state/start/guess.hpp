// Orbitals from an earlier result, carried into the present basis, geometry and ranks.
#pragma once

#include "orthowave/ground_state/ground_state.hpp"
#include "orthowave/ground_state/objective/filling.hpp"
#include "orthowave/ground_state/objective/orbitals.hpp"

namespace orthowave::detail {

/// For a guess that has passed check_guess. The result is only nearly orthonormal.
template <class Scalar>
Orbitals<Scalar> carry_over(const GroundState& guess, const System& system, const Filling& filling,
                            const Calculation& calculation);

}  // namespace orthowave::detail
