// The functional that a geometry file names, beside the one that is run.
#pragma once

#include "orthowave/io/decks/deck_draft.hpp"

namespace orthowave::detail {

/// Makes it the draft's. Throws InputError if there is none, or it is not available.
void take_named_method(DeckDraft& draft);

/// For a draft whose model is settled: warns if nobody chose a functional and the file names
/// another, and notes it if somebody did.
void compare_with_named_method(DeckDraft& draft);

/// As a file would name that of `model`.
NamedMethod method_of(const Model& model);

}  // namespace orthowave::detail
