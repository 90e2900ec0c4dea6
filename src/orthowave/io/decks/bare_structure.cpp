// What a structure file alone leaves open, chosen so that the calculation is sound.
#include "orthowave/io/decks/completion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/structure/elements.hpp"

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
  for (const auto& [element, pseudo] : calculation.pseudopotentials) {
    const double moment = starting_moment(pseudo, calculation.pseudopotentials.size() > 1);
    for (Atom& atom : calculation.structure.atoms) {
      if (atom.element == element) atom.moment = moment;
    }
    if (moment > 0)
      chosen +=
          fmt::format("{}{:g} on {}", chosen.empty() ? "" : ", ", moment, element_symbol(element));
  }
  if (chosen.empty()) return;
  deck.notes.push_back(
      fmt::format("no spin is given: the moments start in parallel, with {}, and are left free. "
                  "Another magnetic order needs moments in a deck; --multiplicity 1 turns spin off",
                  chosen));
}

}  // namespace

bool is_extended(const Calculation& calculation) {
  const Structure& structure = calculation.structure;
  return !is_isolated(calculation.model) &&
         !(has_vacuum(structure, 0) && has_vacuum(structure, 1) && has_vacuum(structure, 2));
}

void choose_electrons_of_bare_structure(const DeckOverrides& overrides, Deck& deck) {
  Electrons& electrons = deck.calculation.electrons;
  if (is_extended(deck.calculation) && !overrides.smearing && !overrides.width) {
    electrons.smearing = default_smearing;
    electrons.width = default_width;
    deck.notes.push_back(
        fmt::format("no smearing is given: {} with a width of {:g} hartree suits metals and "
                    "insulators; --smearing none gives whole occupations",
                    to_string(electrons.smearing), electrons.width));
  }
  if (electrons.multiplicity || electrons.magnetization ||
      std::ranges::any_of(deck.calculation.structure.atoms, &Atom::moment))
    return;
  if (electrons.width > 0) choose_starting_moments(deck);
  if (electrons.find_multiplicity || (electrons.width > 0 && is_extended(deck.calculation))) return;
  electrons.find_multiplicity = true;
  if (electrons.width == 0)
    deck.notes.emplace_back(
        "no spin is given: if the gap is small, higher multiplicities are tried too");
}

}  // namespace orthowave::detail
