// The smearing and the spin of an input that leaves them open.
#include "orthowave/io/decks/completion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "orthowave/ground_state/objective/filling.hpp"
#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

/// Somewhat above the usual moments, since one that starts too small tends to vanish.
double starting_moment(const Pseudopotential& pseudo, bool in_compound) {
  static const std::map<std::string_view, double> of_metals = {
      {"Cr", 4}, {"Mn", 5}, {"Fe", 4}, {"Co", 3}, {"Ni", 2}};
  static const std::map<std::string_view, double> of_compounds = {
      {"Ti", 1}, {"V", 3},  {"Cu", 1}, {"Nb", 1}, {"Mo", 2}, {"Tc", 2},
      {"Ru", 2}, {"Rh", 1}, {"W", 1},  {"Re", 2}, {"Os", 2}, {"Ir", 1}};
  const std::string_view symbol = element_symbol(pseudo.element);
  if (of_metals.contains(symbol)) return of_metals.at(symbol);
  if (in_compound && of_compounds.contains(symbol)) return of_compounds.at(symbol);
  // The unpaired f electrons of the divalent ion, unless the pseudopotential keeps them in its
  // core.
  const int f_electrons = pseudo.element - (pseudo.element > 86 ? 88 : 56);
  const bool has_f_shell =
      f_electrons >= 2 && f_electrons <= 13 && pseudo.valence >= f_electrons + 10;
  return has_f_shell ? std::min(f_electrons, 14 - f_electrons) : 0;
}

void choose_starting_moments(Deck& deck) {
  Calculation& calculation = deck.calculation;
  std::string chosen;
  for (const auto& [species, pseudo] : calculation.pseudopotentials) {
    const double moment = starting_moment(pseudo, calculation.pseudopotentials.size() > 1);
    for (Atom& atom : calculation.structure.atoms) {
      if (atom.species() == species) atom.moment = moment;
    }
    if (moment > 0)
      chosen +=
          fmt::format("{}{:g} on {}", chosen.empty() ? "" : ", ", moment, species_name(species));
  }
  if (chosen.empty()) return;
  deck.notes.push_back(
      fmt::format("no spin is given: the moments start with {}, and are left free; "
                  "--multiplicity 1 turns spin off",
                  chosen));
}

/// Whole occupations cannot change the magnetization, so the atoms' moments have to fix it.
void choose_multiplicity(Deck& deck) {
  Electrons& electrons = deck.calculation.electrons;
  const std::vector<Atom>& atoms = deck.calculation.structure.atoms;
  double total = 0;
  for (const Atom& atom : atoms) {
    if (!(std::abs(atom.moment) <= 50))
      throw InputError(fmt::format("an atom cannot have a moment of {}", atom.moment));
    total += atom.moment;
  }
  const bool has_moments =
      std::ranges::any_of(atoms, [](const Atom& atom) { return atom.moment != 0; });
  if (!has_moments || electrons.multiplicity || electrons.width > 0 || electrons.find_multiplicity)
    return;
  double count = -electrons.charge;
  for (const Atom& atom : atoms)
    count += deck.calculation.pseudopotentials.at(atom.species()).valence;
  if (electrons.charge != 0 && std::abs(std::fmod(count + std::round(total), 2)) == 1) {
    for (Atom& atom : deck.calculation.structure.atoms) atom.moment = 0;
    electrons.find_multiplicity = true;
    deck.notes.emplace_back("the atoms' moments do not fit this charge, so the spin is sought");
    return;
  }
  electrons.multiplicity = static_cast<int>(std::lround(std::abs(total))) + 1;
  deck.notes.push_back(
      fmt::format("the atoms' moments sum to {:g}, so the multiplicity is {}; with smearing it "
                  "would be left free",
                  total, *electrons.multiplicity));
}

void choose_smearing(DeckDraft& draft) {
  Electrons& electrons = draft.deck.calculation.electrons;
  if (!draft.stated.smearing &&
      (draft.stated.width ? electrons.width > 0 : is_extended(draft.deck.calculation))) {
    electrons.smearing = default_smearing;
    if (electrons.width == 0) electrons.width = default_width;
    draft.deck.notes.push_back(
        fmt::format("no smearing is given: it is {} with a width of {:g} hartree; --smearing none "
                    "gives whole occupations",
                    to_string(electrons.smearing), electrons.width));
  } else if (electrons.smearing != Smearing::none && electrons.width == 0 && !draft.stated.width) {
    electrons.width = default_width;
    if (!tetrahedra_of(electrons.smearing))
      draft.deck.notes.push_back(
          fmt::format("no width is given: it is {:g} hartree", default_width));
  }
}

void choose_spin(Deck& deck) {
  Calculation& calculation = deck.calculation;
  Electrons& electrons = calculation.electrons;
  const std::vector<Atom>& atoms = calculation.structure.atoms;
  if (electrons.multiplicity || electrons.magnetization || electrons.per_orbital != 2 ||
      atoms.empty() || std::ranges::any_of(atoms, &Atom::moment))
    return;
  const bool is_closed = has_closed_shells(calculation);
  if (electrons.width > 0 && !is_closed) choose_starting_moments(deck);
  electrons.find_magnetic_order = electrons.width > 0 && is_extended(calculation);
  // One more spin in every cell of an insulator is no state worth trying.
  electrons.find_multiplicity =
      !electrons.find_magnetic_order &&
      (electrons.find_multiplicity || !is_closed || calculation.basis.kpoints.size() == 1);
}

/// The electrons beyond the last noble gas, but for a d or f shell that is full.
int outer_electrons(int element) {
  int outer = element;
  for (const int noble : {2, 10, 18, 36, 54, 86}) outer = element > noble ? element - noble : outer;
  if (outer > 16 && element > 54) outer -= 14;
  const bool is_past_d = element > 18 && outer >= 12 && !is_transition_metal(element);
  return is_past_d ? outer - 10 : outer;
}

}  // namespace

// The most electronegative element, oxygen and the halogens must take all other outer electrons.
bool has_closed_shells(const Calculation& calculation) {
  const std::vector<Atom>& atoms = calculation.structure.atoms;
  double surplus = -calculation.electrons.charge;
  for (const Atom& atom : atoms) surplus += outer_electrons(atom.element);
  if (std::ranges::none_of(atoms, is_metallic, &Atom::element)) return std::fmod(surplus, 2) == 0;
  constexpr std::array by_electronegativity = {9, 8, 17, 35, 53, 7, 16, 34, 6, 1, 15, 33, 52, 51};
  constexpr int always_anions = 5;
  int rank = 0, anions = 0;
  for (const int element : by_electronegativity) {
    const auto count = static_cast<int>(std::ranges::count(atoms, element, &Atom::element));
    if (rank++ >= always_anions && anions > 0) break;
    anions += count;
    surplus -= (element == 1 ? 2 : 8) * count;
  }
  return surplus == 0;
}

void choose_electrons(DeckDraft& draft) {
  Deck& deck = draft.deck;
  Model& model = deck.calculation.model;
  if (!model.spin_orbit && !has_time_reversal(deck.calculation.structure))
    model.noncollinear = true;
  if (Electrons& electrons = deck.calculation.electrons; !electrons.occupations.empty()) {
    if (electrons.smearing == Smearing::none) electrons.smearing = default_smearing;
    if (electrons.width == 0) electrons.width = default_width;
    return;
  }
  choose_smearing(draft);
  if (!draft.stated.spin) choose_spin(deck);
  model.has_spinors() ? settle_spinors(draft.geometry.spin_axis, deck) : choose_multiplicity(deck);
}

}  // namespace orthowave::detail
