// The steps by which complete_deck fills the gaps of a draft, each in a source of its own.
#pragma once

#include "orthowave/basis/settings.hpp"
#include "orthowave/io/decks/deck_draft.hpp"

namespace orthowave::detail {

/// Also drops whatever in the draft an override has made stale. Throws InputError.
void apply_overrides(const DeckOverrides& overrides, DeckDraft& draft);

/// The one place where defaults are chosen, whatever the input came from.
void choose_defaults(const DeckOverrides& overrides, DeckDraft& draft);

/// Its steps for the cell and the boundary, and for the smearing and the spin.
void choose_cell(DeckDraft& draft);
void choose_electrons(DeckDraft& draft);

/// As for --xc, with any dispersion.
std::string name_of_functional(const Model& model);

/// Whether atoms touch their periodic images along some axis.
bool is_extended(const Calculation& calculation);

/// Whether the octet rule holds for the composition, as it does in most insulators and no metal.
bool has_closed_shells(const Calculation& calculation);

/// Spinors hold no multiplicity, so this turns what is said of their spin into starting moments.
/// It also notes which pseudopotentials give them spin-orbit coupling.
void settle_spinors(const Vector3& spin_axis, Deck& deck);

/// Moves the atoms and the cell by no more than `rounding`, if symmetry will reduce the k-points.
void make_symmetry_exact(const Rounding& rounding, Deck& deck);

/// Throws InputError for what can only be a slip.
void refuse_slips(const DeckDraft& draft);

/// Warns of what a complete deck is unlikely to mean.
void add_advice(Deck& deck);

/// Notes what the chosen pseudopotentials and solvent leave out, and what would do better.
void note_limits_of_model(Deck& deck);

/// The one with the highest suggested cutoff. There must be one.
const Pseudopotential& hardest_of(const Pseudopotentials& pseudopotentials);

/// The one that suggests the highest ecutrho, or null if all are norm-conserving.
const Pseudopotential* hardest_augmented(const Pseudopotentials& pseudopotentials);

/// The integer matrices that keep the lengths and angles of the reciprocal vectors.
std::vector<Matrix3> lattice_rotations(const Cell& cell);

/// pw.x takes a point to stand for all its images, since it symmetrizes the density.
std::vector<KPoint> unfold_by_lattice_symmetry(const Cell& cell, const std::vector<KPoint>& points);

/// The images of a shifted grid under those rotations that would keep it if it had no shift.
std::vector<KPoint> complete_shifted_grid(const Cell& cell, const std::vector<KPoint>& points);

}  // namespace orthowave::detail
