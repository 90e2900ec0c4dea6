// What a structure file alone leaves open, chosen so that the calculation is sound.
#pragma once

#include "orthowave/io/deck.hpp"

namespace orthowave::detail {

/// Whether atoms touch their periodic images along some axis.
bool is_extended(const Calculation& calculation);

/// Smearing and starting moments for a crystal; a search for the multiplicity for a molecule. What
/// `overrides` or the file have settled stays.
void choose_electrons_of_bare_structure(const DeckOverrides& overrides, Deck& deck);

}  // namespace orthowave::detail
