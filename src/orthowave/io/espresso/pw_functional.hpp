// pw.x's keywords for the functional, exact exchange and dispersion.
#pragma once

#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/espresso/namelist.hpp"

namespace orthowave::detail {

/// Returns the keywords of exact exchange, whose meaning may depend on the pseudopotentials.
Namelists read_pw_functional(Namelists& namelists, DeckDraft& draft);

/// For a draft that has its pseudopotentials, which name the functional if the input does not.
void read_pw_exchange(Namelists& namelists, DeckDraft& draft);

/// The value of input_dft.
std::string pw_name_of(const std::string& xc);

}  // namespace orthowave::detail
