// Stored work is used again only if it has the fingerprint of the work at hand.
#pragma once

#include "orthowave/io/deck.hpp"

namespace orthowave::detail {

/// Differs if anything does that bears on a result. `more` is what else was asked for.
std::string fingerprint_of(Deck deck, const std::string& more);

/// The same for work along which the atoms move. It leaves out where the free ones are.
std::string fingerprint_of_motion(Calculation calculation, const std::string& more);

}  // namespace orthowave::detail
