// The way in: a TOML deck, a bare geometry or a pw.x input becomes a complete calculation.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "orthowave/ground_state/calculation.hpp"

namespace orthowave {

struct Deck {
  Calculation calculation;
  SolverOptions solver;
  RelaxOptions relax;
  std::filesystem::path output;    ///< empty if none is asked for
  std::filesystem::path restart;   ///< empty if none is asked for
  std::string text;                ///< the input as read, kept with the results
  std::vector<std::string> notes;  ///< defaults that were chosen, and warnings
};

/// Reads a file of any supported kind, with the files that it names. Throws InputError.
Deck read_deck(const std::filesystem::path& path);

/// The same for a TOML deck in memory. `path` names it in messages and anchors its relative paths.
Deck parse_deck(const std::string& text, const std::filesystem::path& path = "deck.toml");

}  // namespace orthowave
