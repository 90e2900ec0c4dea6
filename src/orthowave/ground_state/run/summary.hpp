// From the solver's variables to a GroundState.
#pragma once

#include "orthowave/ground_state/levels/empty_levels.hpp"
#include "orthowave/ground_state/run_plan.hpp"

namespace orthowave::detail {

/// What is known of the result before the run.
GroundState outline_of(const RunPlan& plan);

/// Fills in the energy and orbitals of `point`, which `energy` evaluated last. The
/// orbitals become eigenvectors of X*HX, or with smearing of η, and are followed by those of
/// `empty`, if any.
template <class Scalar>
void summarize(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point,
               const EmptyLevels* empty, GroundState& state);

}  // namespace orthowave::detail
