// Spin in a pw.x input, read as version 7.3 and later ones do.
#pragma once

#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/espresso/namelist.hpp"
#include "orthowave/io/espresso/pw_cards.hpp"

namespace orthowave::detail {

class PwSpin {
 public:
  PwSpin(Namelists& namelists, int species_count, Deck& deck);

  /// For a draft whose atoms have their elements and pseudopotentials.
  void set_moments(const PwCards& cards, DeckDraft& draft) const;

 private:
  std::vector<double> starts_;  // of each species
  bool in_magnetons_ = false;
  double total_ = 0;
};

}  // namespace orthowave::detail
