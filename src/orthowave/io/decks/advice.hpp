// Warnings about input that can be run, but is unlikely to be what was meant.
#pragma once

#include "orthowave/io/deck.hpp"

namespace orthowave::detail {

/// Adds them to the notes of a complete deck.
void add_advice(Deck& deck);

/// The one with the highest suggested cutoff. There must be one.
const Pseudopotential& hardest_of(const Pseudopotentials& pseudopotentials);

/// The one that suggests the highest ecutrho, or null if all are norm-conserving.
const Pseudopotential* hardest_augmented(const Pseudopotentials& pseudopotentials);

}  // namespace orthowave::detail
