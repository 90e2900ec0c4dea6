// The free atom of a pseudopotential: the start of a calculation, and the measure of its hardness.
#pragma once

#include "orthowave/pseudo/pseudopotential.hpp"

namespace orthowave {

/// Fills whichever of `orbitals`, `valence_density` and `suggested_cutoff` is empty, from a
/// self-consistent spherical LDA atom with the shells of valence_shells. The atom is gently
/// confined, and ends at 10 bohr. Throws InputError if the potential gives no finite atom.
void complete_pseudo_atom(Pseudopotential& pseudo);

/// The lowest multiple of 5 hartree above which the orbitals hold less than `tolerance` hartree of
/// kinetic energy an electron. That is about the error which the cutoff leaves in the energy.
double cutoff_for(const std::vector<AtomicOrbital>& orbitals, double tolerance);

namespace detail {

/// The orbitals to project on, each with its n.
std::vector<AtomicOrbital> shells_of(const Pseudopotential& pseudo);

/// Such as "3d".
std::string name_of(const AtomicOrbital& shell);

}  // namespace detail
}  // namespace orthowave
