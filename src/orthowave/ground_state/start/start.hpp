// The first orbitals: from the atoms, or from an earlier result.
#pragma once

#include <cstdint>

#include "orthowave/ground_state/ground_state.hpp"
#include "orthowave/ground_state/objective/filling.hpp"
#include "orthowave/ground_state/objective/orbitals.hpp"

namespace orthowave::detail {

/// The sum of the pseudo-atoms' densities, with their moments and the system's charge.
Densities atomic_densities(const System& system, const Filling& filling);

template <class Scalar>
struct RitzVectors {
  Matrix<Scalar> x;
  Eigen::ArrayXd values;
};

/// The `count` lowest Ritz pairs of H in block b, among the pseudo-atoms' orbitals and as many
/// random functions as they lack; or among random functions alone. Up to `more` further pairs
/// follow, as far as those functions hold them.
template <class Scalar>
RitzVectors<Scalar> starting_vectors(const System& system, Hamiltonian<Scalar>& hamiltonian,
                                     Index b, Index count, Start start, std::uint64_t seed,
                                     Index more = 0);

/// Moves the part of x that the pseudo-atoms' orbitals can express along with the atoms, from their
/// fractional coordinates in `before` to those of the system.
template <class Scalar>
void follow_atoms(const Structure& before, const System& system, StoredBlocks<Scalar>& x);

/// The first `count` orbitals, taken one at a time so that no rank ever holds the whole block.
/// `waves` is null on the ranks of other groups. Collective.
template <class Scalar>
Matrix<Scalar> copy_of_columns(const OrbitalBlock& source, Index count, const Communicator& world,
                               const PlaneWaves* waves);

/// Whether a guess of plain orbitals, which is to become spinors, has another magnetic order than
/// the atoms are to start from.
bool lacks_order(const GroundState& guess, const Structure& structure);

/// For a guess that has passed check_guess. The result is only nearly orthonormal.
template <class Scalar>
Orbitals<Scalar> carry_over(const GroundState& guess, const System& system, const Filling& filling,
                            const Calculation& calculation);

}  // namespace orthowave::detail
