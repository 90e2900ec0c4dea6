#pragma once

#include "orthowave/io/espresso/pw_structure.hpp"

namespace orthowave::detail {

/// Sets the symmetry and the k-points of the ground state, and those of any bands.
void read_pw_kpoints(Namelists& namelists, const PwCards& cards, const PwCell& lattice,
                     DeckDraft& draft);

}  // namespace orthowave::detail
