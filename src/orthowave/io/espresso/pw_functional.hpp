// pw.x's keywords for the functional, exact exchange and dispersion.
#pragma once

#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/espresso/namelist.hpp"

namespace orthowave::detail {

void read_pw_functional(Namelists& namelists, DeckDraft& draft);

}  // namespace orthowave::detail
