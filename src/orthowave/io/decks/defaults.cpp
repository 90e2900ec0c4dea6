// What an input leaves open is chosen to give its model's converged answer. docs/defaults.md has
// the rules, and the measurements behind them.
#include "orthowave/io/decks/completion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/energy/dispersion/d3.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/io/pseudopotentials.hpp"
#include "orthowave/io/text/functional_names.hpp"
#include "orthowave/pseudo/pseudo_atom.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

constexpr double metal_kspacing = 0.15 / units::angstrom;

/// For the elements that have no pseudopotential yet.
void read_family(std::filesystem::path folder, DeckDraft& draft) {
  Pseudopotentials& chosen = draft.deck.calculation.pseudopotentials;
  const char* variable =
      folder.empty() && draft.family.empty() ? std::getenv("ORTHOWAVE_PSEUDO") : nullptr;
  if (variable) folder = variable;
  if (is_built_in_family(folder)) {
    if (!variable) chosen.clear();  // which a pw.x input has before its functional is known
    draft.family = folder;
    return;
  }
  const std::size_t named = chosen.size();
  for (const Atom& atom : draft.geometry.atoms) {
    if (folder.empty() || chosen.contains(atom.species())) continue;
    try {
      chosen[atom.species()] =
          find_pseudopotential(folder, atom.element, draft.deck.calculation.model.spin_orbit);
    } catch (const InputError& error) {
      throw InputError(
          fmt::format("{}: {}", variable ? "ORTHOWAVE_PSEUDO" : "--pseudo", error.what()));
    }
  }
  if (variable && chosen.size() > named)
    draft.deck.notes.push_back(
        fmt::format("ORTHOWAVE_PSEUDO names the pseudopotentials in {}", folder.string()));
}

/// That which the named pseudopotentials were made for, or else PBE.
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
                                        : "no functional is given: PBE is used");
  return first != nullptr ? first->functional : "pbe";
}

void choose_functional(DeckDraft& draft) {
  Model& model = draft.deck.calculation.model;
  model.xc = draft.xc ? *draft.xc : functional_of_pseudopotentials(draft.deck);
  if (draft.stated.dispersion) return;
  model.dispersion = own_dispersion(model.xc);
  if (model.dispersion != Dispersion::none)
    draft.deck.notes.push_back(
        fmt::format("the functional is defined with the dispersion term {}, and gets it",
                    to_string(model.dispersion)));
}

/// A core correction brings every gradient functional nearer to all electrons. It has no
/// spin-orbit terms, which matter in the heaviest element and from the third row on.
bool takes_core_correction(int element, const DeckDraft& draft) {
  const Model& model = draft.deck.calculation.model;
  if (!draft.family.empty()) return draft.family == "nlcc";
  const int heaviest = std::ranges::max(draft.geometry.atoms, {}, &Atom::element).element;
  return !is_local_density(model.xc) && model.xc != "hf" &&
         !(model.spin_orbit && (element == heaviest || element > 10));
}

void choose_pseudopotentials(DeckDraft& draft) {
  Calculation& calculation = draft.deck.calculation;
  for (const Atom& atom : draft.geometry.atoms) {
    if (calculation.pseudopotentials.contains(atom.species())) continue;
    try {
      calculation.pseudopotentials[atom.species()] =
          takes_core_correction(atom.element, draft)
              ? nlcc_or_plain_potential(atom.element)
              : builtin_pseudopotential(
                    atom.element, is_local_density(calculation.model.xc) ? "GTH-PADE" : "GTH-PBE");
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}; name an entry or a file for {} in [pseudopotentials]",
                                   error.what(), element_symbol(atom.element)));
    }
  }
}

/// The suggested cutoff serves energies. Derivatives feel the orbitals' tail beyond it: a force
/// constant that of a soft potential, and a crystal's stress that of a hard one too.
double cutoff_for_all_jobs(const Pseudopotential& pseudo, bool has_stress) {
  const double suggested = pseudo.suggested_cutoff;
  if (!pseudo.charges.empty()) return suggested;
  const double for_frequencies =
      std::min({cutoff_for(pseudo.orbitals, 2.5e-4), 1.5 * suggested, 60.0});
  const double for_stress =
      has_stress ? std::min(cutoff_for(pseudo.orbitals, 3e-3), 1.25 * suggested) : 0;
  return std::max(suggested, std::ceil(std::max(for_frequencies, for_stress)));
}

void choose_cutoff(const DeckOverrides& overrides, Deck& deck) {
  const Pseudopotentials& pseudopotentials = deck.calculation.pseudopotentials;
  BasisSettings& basis = deck.calculation.basis;
  if (basis.ecut == 0) {
    if (pseudopotentials.empty()) throw InputError("a system without atoms needs ecut in [basis]");
    std::string suited = "the other inputs";
    basis.ecut = overrides.least_ecut;
    for (const auto& [species, pseudo] : pseudopotentials) {
      const double needed = cutoff_for_all_jobs(pseudo, is_extended(deck.calculation));
      if (needed < basis.ecut) continue;
      basis.ecut = needed;
      suited = fmt::format("{} ({})", element_symbol(pseudo.element), pseudo.source);
    }
    deck.notes.push_back(fmt::format(
        "no cutoff is given: {:g} hartree is chosen to suit {}; `orthowave converge` tests it",
        basis.ecut, suited));
  }
  if (const Pseudopotential* hardest = hardest_augmented(pseudopotentials);
      hardest && basis.ecutrho == 0) {
    basis.ecutrho =
        std::max({4 * basis.ecut, hardest->suggested_density_cutoff, overrides.least_ecutrho});
    deck.notes.push_back(fmt::format("no ecutrho is given: {:g} hartree is chosen to suit {} ({})",
                                     basis.ecutrho, element_symbol(hardest->element),
                                     hardest->source));
  }
  if (basis.ecutrho != 0 && !(basis.ecutrho >= 4 * basis.ecut * (1 - 1e-8)))
    throw InputError(
        fmt::format("ecutrho cannot be below 4·ecut, which is {:g} hartree", 4 * basis.ecut));
}

/// A metal's energy jumps with its grid. So its spacing is that at the volume which its atoms have
/// when closely packed, and the grid stays the same along a curve E(V).
double spacing_for_metal(const Structure& structure) {
  double packed = 0;
  for (const Atom& atom : structure.atoms)
    packed += 7.1 * std::pow(covalent_radius(atom.element), 3);
  if (has_vacuum(structure, 0) || has_vacuum(structure, 1) || has_vacuum(structure, 2))
    return metal_kspacing;
  return metal_kspacing * std::clamp(std::cbrt(packed / structure.cell.volume()), 0.75, 1.3);
}

void choose_kpoints(DeckDraft& draft) {
  Calculation& calculation = draft.deck.calculation;
  if (!draft.kspacing && !draft.stated.kpoints && is_extended(calculation))
    draft.kspacing = has_closed_shells(calculation) ? default_kspacing
                                                    : spacing_for_metal(calculation.structure);
  if (!draft.kspacing || is_isolated(calculation.model)) return;
  std::array<int, 3> divisions = divisions_by_spacing(calculation.structure, *draft.kspacing);
  if (is_slab(calculation.model)) divisions[slab_axis(calculation.structure)] = 1;
  calculation.basis.kpoints = limited_kpoint_grid(divisions);
  draft.deck.notes.push_back(
      fmt::format("{} × {} × {} k-points are at most {:.3g}/Å apart, with one across any vacuum",
                  divisions[0], divisions[1], divisions[2], *draft.kspacing * units::angstrom));
}

}  // namespace

void choose_defaults(const DeckOverrides& overrides, DeckDraft& draft) {
  read_family(overrides.pseudo, draft);
  choose_functional(draft);
  choose_pseudopotentials(draft);
  choose_cell(draft);
  choose_cutoff(overrides, draft.deck);
  choose_kpoints(draft);
  choose_electrons(draft);
}

}  // namespace orthowave::detail
