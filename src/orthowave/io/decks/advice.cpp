// Warnings about input that can be run, but is unlikely to be what was meant.
#include "orthowave/io/decks/completion.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/energy/hubbard/shells.hpp"
#include "orthowave/energy/solvent/solvents.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/pseudopotentials.hpp"
#include "orthowave/io/text/functional_names.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

using Warnings = std::vector<std::string>;

void advise_on_pseudopotentials(const Calculation& calculation, Warnings& warnings) {
  const std::string& xc = calculation.model.xc;
  for (const auto& [element, pseudo] : calculation.pseudopotentials) {
    if (pseudo.functional.empty() || equivalent_functionals(pseudo.functional, xc)) continue;
    if ((is_hybrid(calculation.model) || is_meta(calculation.model) || nonlocal_part_of(xc) ||
         (pseudo.file.empty() && !is_local_density(xc))) &&
        !is_local_density(pseudo.functional))
      continue;  // a GGA's is what there is
    warnings.push_back(fmt::format("{} for {} was made for {}, but the functional is {}",
                                   pseudo.source, element_symbol(pseudo.element), pseudo.functional,
                                   xc));
  }
}

void advise_on_cutoff(const Calculation& calculation, Warnings& warnings) {
  if (calculation.pseudopotentials.empty()) return;
  const Pseudopotential& hardest = hardest_of(calculation.pseudopotentials);
  const double ecut = calculation.basis.ecut;
  if (ecut < 0.6 * hardest.suggested_cutoff) {
    warnings.push_back(fmt::format(
        "the cutoff of {:g} hartree is too low for chemistry: {} ({}) needs about {:g}", ecut,
        element_symbol(hardest.element), hardest.source, hardest.suggested_cutoff));
  }
}

void advise_on_density_cutoff(const Calculation& calculation, Warnings& warnings) {
  const Pseudopotential* hardest = hardest_augmented(calculation.pseudopotentials);
  const double ecutrho = 4 * calculation.basis.field_ecut();
  if (!hardest || ecutrho >= 0.55 * hardest->suggested_density_cutoff) return;
  warnings.push_back(
      fmt::format("an ecutrho of {:g} hartree is too low for the augmentation charges: {} ({}) "
                  "needs about {:g}",
                  ecutrho, element_symbol(hardest->element), hardest->source,
                  hardest->suggested_density_cutoff));
}

void advise_on_periodic_cell(const Calculation& calculation, Warnings& warnings) {
  if (is_isolated(calculation.model) || calculation.structure.atoms.empty()) return;
  if (calculation.electrons.charge != 0 && is_slab(calculation.model)) {
    warnings.push_back(
        fmt::format("the slab has a charge of {:g}, whose field never ends, so the energy depends "
                    "on the cell's height",
                    calculation.electrons.charge));
  } else if (calculation.electrons.charge != 0) {
    warnings.push_back(fmt::format(
        "the periodic cell has a charge of {:g}, so a uniform background cancels it, and the "
        "energy depends on the cell's size. For an ion in vacuum use boundary = \"isolated\"",
        calculation.electrons.charge));
  }
  // Γ alone will do for a cell of 10 Å or more, and for a molecule in a snug box.
  const auto needs_points = [&structure = calculation.structure](int axis) {
    return structure.cell.height(axis) < 10 * units::angstrom &&
           !has_vacuum(structure, axis, 3.8 * units::angstrom);
  };
  if (calculation.basis.kpoints.size() == 1 &&
      (needs_points(0) || needs_points(1) || needs_points(2))) {
    const auto [a, b, c] = divisions_by_spacing(calculation.structure, default_kspacing);
    warnings.push_back(
        fmt::format("one k-point is too few for a crystal with so small a cell: kspacing = {:g} "
                    "would give {} × {} × {}, and a metal needs smearing too",
                    default_kspacing * units::angstrom, a, b, c));
  }
}

void note_built_in_family(Deck& deck) {
  bool has_cores = false, is_of_pbe = false;
  std::vector<std::string_view> lacking;
  for (const auto& [species, pseudo] : deck.calculation.pseudopotentials) {
    if (!pseudo.file.empty()) continue;
    has_cores |= pseudo.source.starts_with("GTH-NLCC");
    is_of_pbe |= !is_local_density(pseudo.functional);
    if (pseudo.source.starts_with("GTH-PBE") && !has_nlcc_potential(pseudo.element))
      lacking.push_back(element_symbol(pseudo.element));
  }
  if (has_cores && !lacking.empty())
    deck.notes.push_back(
        fmt::format("the nlcc family lacks {}: GTH-PBE is used, without a core correction",
                    fmt::join(lacking, ", ")));
  if (is_of_pbe && !equivalent_functionals(deck.calculation.model.xc, "pbe"))
    deck.notes.emplace_back("the built-in pseudopotentials were made for PBE");
}

void note_kinetic_cores(Deck& deck) {
  const auto has_core = [](const auto& entry) { return !entry.second.core_density.empty(); };
  if (is_meta(deck.calculation.model) &&
      std::ranges::any_of(deck.calculation.pseudopotentials, has_core))
    deck.notes.emplace_back(
        "the model cores get von Weizsäcker's kinetic-energy density; pw.x gives them none, so its "
        "energy differs");
}

void note_hubbard_shells(Deck& deck) {
  const Calculation& calculation = deck.calculation;
  for (const HubbardRequest& request : parse_hubbard(calculation.model.hubbard)) {
    const auto pseudo = std::ranges::find_if(calculation.pseudopotentials, [&](const auto& entry) {
      return request.is_for(entry.first);
    });
    if (pseudo == calculation.pseudopotentials.end())
      deck.notes.push_back(
          warning("there is no {} atom, so its U has no effect", species_name(request.species)));
    else if (pseudo->second.shells.empty())
      deck.notes.push_back(
          fmt::format("{} has no orbitals of its own, so U acts on those of its pseudo-atom",
                      pseudo->second.source));
  }
}

void note_solvent(Deck& deck) {
  const Model& model = deck.calculation.model;
  const double charge = deck.calculation.electrons.charge;
  if (!has_solvent(model)) {
    if (model.surface_tension || model.solvent_pressure)
      deck.notes.push_back(
          warning("surface_tension and solvent_pressure have no effect without a solvent"));
    return;
  }
  const Solvent solvent = solvent_of(model);
  if (solvent.tension == 0 && solvent.pressure == 0)
    deck.notes.emplace_back(
        "only water has fitted surface and volume terms, so this solvent is electrostatic alone: "
        "surface_tension and solvent_pressure add them");
  if (solvent.name == "water" && charge != 0)
    deck.notes.push_back(fmt::format(
        "water's cavity was fitted to neutral molecules: water-{} has one for such ions",
        charge > 0 ? "cation" : "anion"));
  const Structure& structure = deck.calculation.structure;
  if (!is_isolated(model) && !has_vacuum(structure, 0) && !has_vacuum(structure, 1) &&
      !has_vacuum(structure, 2))
    deck.notes.push_back(warning("the cell has no vacuum, so the solvent fills only its pores"));
}

}  // namespace

void note_limits_of_model(Deck& deck) {
  note_built_in_family(deck);
  note_kinetic_cores(deck);
  note_hubbard_shells(deck);
  note_solvent(deck);
}

const Pseudopotential& hardest_of(const Pseudopotentials& pseudopotentials) {
  const auto hardness = [](const auto& entry) { return entry.second.suggested_cutoff; };
  return std::ranges::max_element(pseudopotentials, {}, hardness)->second;
}

void add_advice(Deck& deck) {
  Warnings warnings;
  advise_on_pseudopotentials(deck.calculation, warnings);
  if (const Model& model = deck.calculation.model;
      model.three_body &&
      (model.dispersion == Dispersion::none || model.dispersion == Dispersion::d2))
    warnings.emplace_back("three_body has no effect without D3");
  if (const Model& model = deck.calculation.model;
      model.dispersion != Dispersion::none && nonlocal_part_of(model.xc))
    warnings.emplace_back(
        "the functional has dispersion of its own, so the correction counts it twice");
  advise_on_cutoff(deck.calculation, warnings);
  advise_on_density_cutoff(deck.calculation, warnings);
  advise_on_periodic_cell(deck.calculation, warnings);
  for (const std::string& text : warnings) deck.notes.push_back(warning("{}", text));
}

const Pseudopotential* hardest_augmented(const Pseudopotentials& pseudopotentials) {
  const Pseudopotential* hardest = nullptr;
  for (const auto& [element, pseudo] : pseudopotentials) {
    if (pseudo.suggested_density_cutoff > (hardest ? hardest->suggested_density_cutoff : 0))
      hardest = &pseudo;
  }
  return hardest;
}

}  // namespace orthowave::detail
