// Two ways to divide the electrons among the atoms.
#pragma once

#include "orthowave/ground_state/ground_state.hpp"
#include "orthowave/ground_state/objective/kohn_sham.hpp"

namespace orthowave::detail {

/// Each point's density goes to the atoms in proportion to their free valence densities there.
Populations hirshfeld_populations(const System& system, const SpinField& density);

/// By the orthonormalized shells. What those do not span belongs to no atom. x is in its natural
/// frame.
template <class Scalar>
Populations lowdin_populations(const KohnSham<Scalar>& energy, const StoredBlocks<Scalar>& x,
                               double ecut);

}  // namespace orthowave::detail
