// A deck that states a whole calculation, with all that flags and defaults have chosen.
#pragma once

#include "orthowave/io/deck.hpp"

namespace orthowave::detail {

/// Its paths are relative to `output`, where it is to be written.
std::string toml_deck_with(const Deck& deck, const Structure& structure,
                           const std::filesystem::path& output);

/// The sections from [model] to [pseudopotentials], a key on each line.
std::string toml_of_physics(const Calculation& calculation, const std::filesystem::path& output);

}  // namespace orthowave::detail
