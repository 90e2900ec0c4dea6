// The sections of a deck that bring in atoms and other files.
#pragma once

#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/decks/toml_value.hpp"

namespace orthowave::detail {

void read_system_section(const TomlValue& system, DeckDraft& draft);

/// These two need the atoms.
void read_pseudopotentials_section(const TomlValue& section, DeckDraft& draft);
void read_moments(const TomlValue& moments, DeckDraft& draft);

}  // namespace orthowave::detail
