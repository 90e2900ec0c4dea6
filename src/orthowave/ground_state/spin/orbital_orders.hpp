// U favours whole occupations, so each way to fill an open shell can be a minimum of its own.
#pragma once

#include "orthowave/ground_state/spin/trials.hpp"

namespace orthowave::detail {

/// Whether a run with a Hubbard term is to try other orders. One that goes on from a converged
/// state keeps that state's.
bool seeks_orbital_order(const RunPlan& plan, const GroundState* guess);

/// If `first` has open shells, starts anew with their last electron in each other orbital, and
/// returns the lowest state. Its counts and times include those of `first`.
GroundState lowest_orbital_order(const RunPlan& plan, const Context& context, GroundState first);

/// From the first iteration's occupation matrices, with the eigenvalues that the plan gives.
GroundState solve_from_given_shells(const RunPlan& plan, const Context& context);

}  // namespace orthowave::detail
