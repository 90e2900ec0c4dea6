#pragma once

#include "orthowave/io/decks/deck_draft.hpp"

namespace orthowave::detail {

/// Also drops whatever in the draft an override has made stale. Throws InputError.
void apply_overrides(const DeckOverrides& overrides, DeckDraft& draft);

}  // namespace orthowave::detail
