// What a reader has found, before defaults fill the gaps.
#pragma once

#include "orthowave/io/deck.hpp"
#include "orthowave/io/geometry.hpp"

namespace orthowave::detail {

struct DeckDraft {
  std::string file;
  /// Its structure is unset, its ecut is 0 unless given, and it has just the named
  /// pseudopotentials.
  Deck deck = {};
  Geometry geometry = {};
  double vacuum = 7;  ///< bohr on each side, when there is no cell
  std::optional<std::string> xc = {};
  std::optional<Boundary> boundary = {};

  bool has_element(int element) const;
};

/// Chooses the box, boundary, functional, pseudopotentials and cutoff that were not given, and
/// records each choice in the notes.
Deck complete_deck(DeckDraft draft);

DeckDraft parse_toml_deck(std::string_view text, const std::filesystem::path& path);
std::string toml_deck_with(const Deck& deck, const std::filesystem::path& path,
                           const Structure& structure);

bool looks_like_pw_input(std::string_view text);
DeckDraft parse_pw_input(std::string_view text, const std::filesystem::path& path);
std::string pw_input_with(const Deck& deck, const std::filesystem::path& path,
                          const Structure& structure);

}  // namespace orthowave::detail
