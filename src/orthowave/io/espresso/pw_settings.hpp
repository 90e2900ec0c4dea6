// The settings of a pw.x input that have a source of their own.
#pragma once

#include <map>
#include <string>

#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/espresso/geometry/pw_structure.hpp"
#include "orthowave/io/espresso/namelist.hpp"
#include "orthowave/io/espresso/pw_cards.hpp"
#include "orthowave/structure/cell.hpp"

namespace orthowave::detail {

/// Returns the keywords of exact exchange, whose meaning may depend on the pseudopotentials.
Namelists read_pw_functional(Namelists& namelists, DeckDraft& draft);

/// For a draft that has its pseudopotentials, which name the functional if the input does not.
void read_pw_exchange(Namelists& namelists, DeckDraft& draft);

/// Returns whether the card OCCUPATIONS is to give the occupations.
bool read_pw_smearing(Namelists& namelists, Deck& deck);

/// The occupations of an input for bands are those of its own k-points.
void part_occupations_of_bands(Deck& deck);

// These three are for a draft that has its pseudopotentials.
void read_pw_occupations(bool are_wanted, const PwCards& cards, DeckDraft& draft);
void note_pw_differences(DeckDraft& draft);
double valence_of(const DeckDraft& draft);

/// The value of input_dft.
std::string pw_name_of(const std::string& xc);

/// Sets the symmetry and the k-points of the ground state, and those of any bands.
void read_pw_kpoints(Namelists& namelists, const PwCards& cards, const PwCell& lattice,
                     DeckDraft& draft);

/// For calculation = 'md', and a draft that has its atoms.
void read_pw_dynamics(Namelists& namelists, const PwCards& cards, DeckDraft& draft);

/// Refuses by name every keyword left in `namelists` that could change the result. Notes the
/// others, but for those of pw.x's files and printing.
void account_for_pw_keywords(const Namelists& namelists, std::vector<std::string>& notes);

/// In units of the reciprocal vectors, with G for Γ. Empty for a lattice that pw.x has none for.
std::map<std::string, Vector3> pw_letters(int ibrav, const Cell& cell);

/// Reads assume_isolated, and the sawtooth of tefield. Returns whether that is 'esm'.
bool read_pw_boundary(Namelists& namelists, DeckDraft& draft);

/// For a draft that has its cell and its charge.
void check_pw_slab(DeckDraft& draft, bool is_esm);

/// DFT+U in both spellings: the HUBBARD card, and lda_plus_u of versions before 7.1.
class PwHubbard {
 public:
  PwHubbard(Namelists& namelists, const PwCards& cards, Deck& deck);

  /// For each species, a text that differs if their U or starting occupations do.
  std::vector<std::string> distinctions() const;
  /// For a draft whose atoms have their elements and pseudopotentials.
  void set_shells(const PwCards& cards, DeckDraft& draft) const;

 private:
  void read_starts(Namelists& namelists);

  std::vector<std::vector<ShellStart>> starts_;         // of each species
  std::vector<std::vector<PwHubbardLine>> of_species_;  // an empty shell is the element's usual one
};

class PwSpin {
 public:
  PwSpin(Namelists& namelists, int species_count, Deck& deck);

  /// For a draft whose atoms have their elements and pseudopotentials.
  void set_moments(const PwCards& cards, DeckDraft& draft) const;

 private:
  /// Returns whether the orbitals are spinors.
  bool read_spinors(Namelists& namelists, Deck& deck);

  std::vector<double> starts_;  // of each species
  std::vector<Vector3> directions_;
  bool in_magnetons_ = false;
  double total_ = 0;
};

}  // namespace orthowave::detail
