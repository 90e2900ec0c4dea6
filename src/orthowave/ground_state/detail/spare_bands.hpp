// With smearing: the bands above the Fermi level.
//
// The energy hardly feels a nearly empty band, so a minimization may leave it far above a level
// that the start lacked. An eigensolver, given a few random vectors besides, finds such levels.
#pragma once

#include <cstdint>

#include "orthowave/ground_state/detail/kohn_sham.hpp"

namespace orthowave::detail {

/// The last band should be emptier than this.
inline constexpr double negligible_occupation = 1e-4;

/// Replaces the nearly empty bands of `point`, which `energy` evaluated last, by the lowest levels
/// beside the others. Adds bands, up to `most`, until the last is empty. Returns the evaluations
/// used.
template <class Scalar>
double renew_spare_bands(KohnSham<Scalar>& energy, Orbitals<Scalar>& point, Index most,
                         std::uint64_t seed);

}  // namespace orthowave::detail
