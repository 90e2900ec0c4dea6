// What a deck with spin-orbit coupling or non-collinear spin leaves open.
#include "orthowave/io/decks/completion.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "orthowave/ground_state/objective/filling.hpp"
#include "orthowave/ground_state/start/reduction.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

/// Shares the unpaired electrons among the atoms by their valence.
void start_moments_of_spinors(Deck& deck) {
  Calculation& calculation = deck.calculation;
  Electrons& electrons = calculation.electrons;
  std::vector<Atom>& atoms = calculation.structure.atoms;
  const auto valence_of = [&](const Atom& atom) {
    return calculation.pseudopotentials.at(atom.species()).valence;
  };
  double valence = 0;
  for (const Atom& atom : atoms) valence += valence_of(atom);

  if (std::exchange(electrons.find_multiplicity, false)) {
    electrons.spin_polarized |= electrons.width > 0;
    deck.notes.emplace_back("with these spinors, no other multiplicity is tried");
  }
  double unpaired =
      electrons.width == 0 ? static_cast<double>(std::lround(valence - electrons.charge) % 2) : 0;
  if (electrons.spin_polarized && unpaired == 0)
    unpaired = std::max(1.0, 0.5 * static_cast<double>(atoms.size()));
  if (electrons.multiplicity) unpaired = *electrons.multiplicity - 1;
  if (unpaired == 0) electrons.spin_polarized = false;
  if (unpaired > 0 && std::ranges::none_of(atoms, &Atom::moment)) {
    for (Atom& atom : atoms) atom.moment = unpaired * valence_of(atom) / valence;
    deck.notes.push_back(
        fmt::format("spinors hold no multiplicity: the magnetization starts from {:g} along z, and "
                    "is left free",
                    unpaired));
  } else if (electrons.multiplicity && std::ranges::any_of(atoms, &Atom::moment)) {
    deck.notes.emplace_back(
        "spinors hold no multiplicity: the atoms' moments are the start, and are left free");
  }
  if (!atoms.empty()) electrons.multiplicity.reset();
}

void note_spin_orbit(Deck& deck) {
  constexpr int heaviest_light_element = 18;
  std::vector<std::string> lacking;
  bool matters = false;
  for (const auto& [species, pseudo] : deck.calculation.pseudopotentials) {
    if (pseudo.spin_orbit) continue;
    lacking.push_back(species_name(species));
    matters |= pseudo.element > heaviest_light_element;
  }
  if (lacking.empty()) return;
  const std::string text = fmt::format(
      "there is no spin-orbit coupling in the pseudopotential of {}", fmt::join(lacking, ", "));
  deck.notes.push_back(matters || lacking.size() == deck.calculation.pseudopotentials.size()
                           ? warning("{}: use a fully relativistic one", text)
                           : text);
}

}  // namespace

void settle_spinors(const Vector3& spin_axis, Deck& deck) {
  Calculation& calculation = deck.calculation;
  if (!calculation.electrons.find_multiplicity || !can_seek_spin_of_spinors(calculation))
    start_moments_of_spinors(deck);
  for (Atom& atom : calculation.structure.atoms) {
    if (!has_direction(atom)) atom.direction = spin_axis;
  }
  direct_moments(calculation);
  if (calculation.model.spin_orbit) note_spin_orbit(deck);
}

}  // namespace orthowave::detail
