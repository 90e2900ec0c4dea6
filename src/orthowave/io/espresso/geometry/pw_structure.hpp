// The cell, atoms and pseudopotentials of a pw.x input.
#pragma once

#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/espresso/namelist.hpp"
#include "orthowave/io/espresso/pw_cards.hpp"

namespace orthowave::detail {

struct PwCell {
  Cell cell;
  double alat;  ///< the lattice parameter a, in bohr
  int ibrav;
};

/// Sets the draft's cell, and its atoms but for their elements. With a space group, `cards` gets
/// all atoms of the primitive cell.
PwCell read_pw_geometry(Namelists& namelists, PwCards& cards, DeckDraft& draft);

/// The folders in which the species' files are sought, in order.
std::vector<std::filesystem::path> pw_pseudo_folders(Namelists& namelists,
                                                     const std::filesystem::path& input);

/// Species of one element stay apart if their files or their `distinctions` differ.
///
/// Reads the files, which give the atoms their elements. A `family` stands in for any that it
/// lacks.
void read_pw_species(const PwCards& cards, const std::vector<std::filesystem::path>& folders,
                     const std::filesystem::path& family,
                     const std::vector<std::string>& distinctions, DeckDraft& draft);

}  // namespace orthowave::detail
