#include "orthowave/io/decks/deck_draft.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "orthowave/io/pseudo/functional_names.hpp"
#include "orthowave/io/pseudopotentials.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

void choose_cell(DeckDraft& draft) {
  Calculation& calculation = draft.deck.calculation;
  const Geometry& geometry = draft.geometry;
  const bool is_molecule = !geometry.cell || geometry.periodic == false;
  calculation.model.boundary =
      draft.boundary.value_or(is_molecule ? Boundary::isolated : Boundary::periodic);
  if (geometry.cell) {
    calculation.structure = {*geometry.cell, geometry.atoms};
    if (is_molecule && !draft.boundary) {
      draft.deck.notes.emplace_back(
          "the geometry is periodic along no axis: the boundary is isolated");
    }
  } else {
    if (geometry.atoms.empty())
      throw InputError(
          "there are neither atoms nor a cell: give geometry, atoms or cell in [system]");
    if (calculation.basis.kpoints.size() > 1)
      throw InputError("k-points need a cell: give one in [system]");
    calculation.structure = boxed(geometry.atoms, draft.vacuum);
    const Vector3 sides = calculation.structure.cell.vectors().diagonal();
    checked_cell(sides.asDiagonal(), "the atoms are too far apart");
    draft.deck.notes.push_back(
        fmt::format("no cell is given: the atoms are centred in {} box of {:.2f} × {:.2f} × {:.2f} "
                    "Å, with {:.2f} Å of vacuum on each side",
                    calculation.model.boundary == Boundary::isolated ? "an isolated" : "a periodic",
                    sides[0] / units::angstrom, sides[1] / units::angstrom,
                    sides[2] / units::angstrom, draft.vacuum / units::angstrom));
  }
  check_atoms(calculation.structure);
}

/// The functional that the named pseudopotentials were made for.
std::string functional_of_pseudopotentials(Deck& deck) {
  const Pseudopotential* first = nullptr;
  for (const auto& [element, pseudo] : deck.calculation.pseudopotentials) {
    if (pseudo.functional.empty()) continue;
    if (first == nullptr) first = &pseudo;
    if (!equivalent_functionals(first->functional, pseudo.functional)) {
      throw InputError(fmt::format(
          "{} was made for {} but {} for {}: use files that agree, or name the functional",
          first->source, first->functional, pseudo.source, pseudo.functional));
    }
  }
  deck.notes.push_back(first != nullptr ? fmt::format("no functional is given: {} is taken from {}",
                                                      first->functional, first->source)
                                        : "no functional is given: lda is used");
  return first != nullptr ? first->functional : "lda";
}

void choose_pseudopotentials(Deck& deck) {
  Calculation& calculation = deck.calculation;
  const std::string& xc = calculation.model.xc;
  for (const Atom& atom : calculation.structure.atoms) {
    if (calculation.pseudopotentials.contains(atom.element)) continue;
    try {
      calculation.pseudopotentials[atom.element] =
          builtin_pseudopotential(atom.element, is_local_density(xc) ? "GTH-PADE" : "GTH-PBE");
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}; name an entry or a file for {} in [pseudopotentials]",
                                   error.what(), element_symbol(atom.element)));
    }
  }
  for (const auto& [element, pseudo] : calculation.pseudopotentials) {
    if (pseudo.functional.empty() || equivalent_functionals(pseudo.functional, xc)) continue;
    deck.notes.push_back(fmt::format("warning: {} for {} was made for {}, but the functional is {}",
                                     pseudo.source, element_symbol(element), pseudo.functional,
                                     xc));
  }
}

void choose_cutoff(Deck& deck) {
  const Pseudopotentials& pseudopotentials = deck.calculation.pseudopotentials;
  double& ecut = deck.calculation.basis.ecut;
  if (pseudopotentials.empty()) {
    if (ecut == 0) throw InputError("a system without atoms needs ecut in [basis]");
    return;
  }
  const auto hardness = [](const auto& entry) { return entry.second.suggested_cutoff; };
  const Pseudopotential& hardest = std::ranges::max_element(pseudopotentials, {}, hardness)->second;
  const std::string name = fmt::format("{} ({})", element_symbol(hardest.element), hardest.source);
  if (ecut == 0) {
    ecut = hardest.suggested_cutoff;
    deck.notes.push_back(fmt::format(
        "no cutoff is given: {:g} hartree is chosen to suit {}; `orthowave converge` tests it",
        ecut, name));
  } else if (ecut < 0.6 * hardest.suggested_cutoff) {
    deck.notes.push_back(fmt::format(
        "warning: the cutoff of {:g} hartree is too low for chemistry: {} needs about {:g}", ecut,
        name, hardest.suggested_cutoff));
  }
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
  if (!has_moments || electrons.multiplicity || electrons.smearing != Smearing::none) return;
  electrons.multiplicity = static_cast<int>(std::lround(std::abs(total))) + 1;
  deck.notes.push_back(
      fmt::format("the atoms' moments sum to {:g}, so the multiplicity is {}; with smearing it "
                  "would be left free",
                  total, *electrons.multiplicity));
}

}  // namespace

bool DeckDraft::has_element(int element) const {
  return std::ranges::find(geometry.atoms, element, &Atom::element) != geometry.atoms.end();
}

Deck complete_deck(DeckDraft draft) {
  Deck& deck = draft.deck;
  deck.notes.insert(deck.notes.begin(), draft.geometry.notes.begin(), draft.geometry.notes.end());
  Electrons& electrons = deck.calculation.electrons;
  if (draft.geometry.charge.value_or(0) != 0) {
    electrons.charge = *draft.geometry.charge;
    deck.notes.push_back(
        fmt::format("the charge of {:g} is taken from the geometry file", electrons.charge));
  }
  if (draft.geometry.multiplicity > 1 && !electrons.multiplicity) {
    electrons.multiplicity = draft.geometry.multiplicity;
    deck.notes.push_back(fmt::format("the multiplicity of {} is taken from the geometry file",
                                     *electrons.multiplicity));
  }
  try {
    choose_cell(draft);
    deck.calculation.model.xc = draft.xc ? *draft.xc : functional_of_pseudopotentials(deck);
    choose_pseudopotentials(deck);
    choose_cutoff(deck);
    choose_multiplicity(deck);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", draft.file, error.what()));
  }
  return std::move(deck);
}

}  // namespace orthowave::detail
