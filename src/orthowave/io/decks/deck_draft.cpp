#include "orthowave/io/decks/deck_draft.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/io/decks/completion.hpp"
#include "orthowave/io/pseudo/functional_names.hpp"
#include "orthowave/io/pseudopotentials.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/text/text.hpp"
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
    draft.deck.notes.push_back(fmt::format(
        "no cell is given: the atoms are centred in {} box of {:.2f} × {:.2f} × {:.2f} "
        "Å, with {:.2f} Å of vacuum on each side",
        is_isolated(calculation.model) ? "an isolated" : "a periodic", sides[0] / units::angstrom,
        sides[1] / units::angstrom, sides[2] / units::angstrom, draft.vacuum / units::angstrom));
  }
  check_atoms(calculation.structure);
}

/// For the elements that have no pseudopotential yet.
void read_family(std::filesystem::path folder, Deck& deck) {
  const char* variable = folder.empty() ? std::getenv("ORTHOWAVE_PSEUDO") : nullptr;
  if (variable) folder = variable;
  if (folder.empty()) return;
  Pseudopotentials& chosen = deck.calculation.pseudopotentials;
  const std::size_t named = chosen.size();
  for (const Atom& atom : deck.calculation.structure.atoms) {
    if (chosen.contains(atom.species())) continue;
    try {
      chosen[atom.species()] =
          find_pseudopotential(folder, atom.element, deck.calculation.model.spin_orbit);
    } catch (const InputError& error) {
      throw InputError(
          fmt::format("{}: {}", variable ? "ORTHOWAVE_PSEUDO" : "--pseudo", error.what()));
    }
  }
  if (variable && chosen.size() > named)
    deck.notes.push_back(
        fmt::format("ORTHOWAVE_PSEUDO names the pseudopotentials in {}", folder.string()));
}

/// The functional that the named pseudopotentials were made for.
std::string functional_of_pseudopotentials(const std::string& by_default, Deck& deck) {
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
  deck.notes.push_back(first != nullptr
                           ? fmt::format("no functional is given: {} is taken from {}",
                                         first->functional, first->source)
                           : fmt::format("no functional is given: {} is used", by_default));
  return first != nullptr ? first->functional : by_default;
}

void choose_pseudopotentials(bool prefers_cores, Deck& deck) {
  Calculation& calculation = deck.calculation;
  const std::string& xc = calculation.model.xc;
  for (const Atom& atom : calculation.structure.atoms) {
    if (calculation.pseudopotentials.contains(atom.species())) continue;
    try {
      calculation.pseudopotentials[atom.species()] =
          prefers_cores && equivalent_functionals(xc, "pbe")
              ? nlcc_or_plain_potential(atom.element)
              : builtin_pseudopotential(atom.element,
                                        is_local_density(xc) ? "GTH-PADE" : "GTH-PBE");
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}; name an entry or a file for {} in [pseudopotentials]",
                                   error.what(), element_symbol(atom.element)));
    }
  }
}

void choose_cutoff(Deck& deck) {
  BasisSettings& basis = deck.calculation.basis;
  if (basis.ecut == 0) {
    if (deck.calculation.pseudopotentials.empty())
      throw InputError("a system without atoms needs ecut in [basis]");
    const Pseudopotential& hardest = hardest_of(deck.calculation.pseudopotentials);
    basis.ecut = hardest.suggested_cutoff;
    deck.notes.push_back(fmt::format(
        "no cutoff is given: {:g} hartree is chosen to suit {} ({}); `orthowave converge` tests it",
        basis.ecut, element_symbol(hardest.element), hardest.source));
  }
  if (const Pseudopotential* hardest = hardest_augmented(deck.calculation.pseudopotentials);
      hardest && basis.ecutrho == 0) {
    basis.ecutrho = std::max(4 * basis.ecut, hardest->suggested_density_cutoff);
    deck.notes.push_back(fmt::format("no ecutrho is given: {:g} hartree is chosen to suit {} ({})",
                                     basis.ecutrho, element_symbol(hardest->element),
                                     hardest->source));
  }
  if (basis.ecutrho != 0 && !(basis.ecutrho >= 4 * basis.ecut * (1 - 1e-8)))
    throw InputError(
        fmt::format("ecutrho cannot be below 4·ecut, which is {:g} hartree", 4 * basis.ecut));
}

void choose_kpoints(std::optional<double> spacing, Deck& deck) {
  Calculation& calculation = deck.calculation;
  if (!spacing || is_isolated(calculation.model)) return;
  const auto [a, b, c] = divisions_by_spacing(calculation.structure, *spacing);
  calculation.basis.kpoints = limited_kpoint_grid({a, b, c});
  deck.notes.push_back(
      fmt::format("{} × {} × {} k-points are at most {:g}/Å apart, with one across any vacuum", a,
                  b, c, *spacing * units::angstrom));
}

void complete_kpoints(DeckDraft& draft) {
  Deck& deck = draft.deck;
  std::vector<KPoint>& points = deck.calculation.basis.kpoints;
  const std::size_t given = reduce_by_time_reversal(points).size();
  if (given == 1) return;
  points = complete_shifted_grid(deck.calculation.structure.cell, points);
  if (const std::size_t all = reduce_by_time_reversal(points).size(); all > given) {
    draft.has_kpoint_images = true;
    deck.notes.push_back(
        fmt::format("the shifted grid lacks the lattice's symmetry, so its {} k-points get their "
                    "images: {} in all",
                    given, all));
  }
}

void take_state_of_geometry(DeckDraft& draft) {
  const Geometry& geometry = draft.geometry;
  std::vector<std::string>& notes = draft.deck.notes;
  Electrons& electrons = draft.deck.calculation.electrons;
  if (geometry.charge.value_or(0) != 0) {
    electrons.charge = *geometry.charge;
    notes.push_back(
        fmt::format("the charge of {:g} is taken from the geometry file", electrons.charge));
  }
  if (!geometry.multiplicity || electrons.multiplicity || electrons.find_multiplicity ||
      electrons.magnetization)
    return;
  // Programs write a multiplicity of 1 by habit, so it gives way to anything that speaks against
  // it.
  double count = -electrons.charge;
  for (const Atom& atom : geometry.atoms) count += atom.element;
  const bool may_be_singlet = std::fmod(count, 2) == 0 && !electrons.spin_polarized &&
                              std::ranges::none_of(geometry.atoms, &Atom::moment);
  if (*geometry.multiplicity == 1 && !may_be_singlet && !geometry.is_own) return;
  electrons.multiplicity = geometry.multiplicity;
  notes.push_back(fmt::format("the multiplicity of {} is taken from the geometry file",
                              *electrons.multiplicity));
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

void DeckDraft::set_functional(std::string name) {
  if (lowercase(name) == "input") return take_named_method(*this);
  if (const Dispersion kind = take_dispersion(name); kind != Dispersion::none)
    deck.calculation.model.dispersion = kind;
  xc = functional_of_deck(name);
}

std::vector<KPoint> limited_kpoint_grid(const std::array<int, 3>& divisions, const Vector3& shift) {
  if (1.0 * divisions[0] * divisions[1] * divisions[2] > limits::kpoints)
    throw InputError(fmt::format("the grid has more than the limit of {} points", limits::kpoints));
  return kpoint_grid(divisions, shift);
}

void set_kpoints(const std::vector<KPoint>& points, BasisSettings& basis) {
  basis.kpoints.clear();
  for (const KPoint& point : points) {
    if (point.weight > 0)
      basis.kpoints.push_back(point);
    else
      basis.unweighted_kpoints.push_back(point.k);
  }
  if (basis.kpoints.empty()) throw InputError("all k-points have zero weight");
}

Deck complete_deck(DeckDraft draft, const DeckOverrides& overrides) {
  Deck& deck = draft.deck;
  deck.notes.insert(deck.notes.begin(), draft.geometry.notes.begin(), draft.geometry.notes.end());
  deck.bars_relaxing = draft.geometry.bars_relaxing;
  deck.bars_saddle = draft.geometry.bars_saddle;
  std::ranges::copy(draft.geometry.other_files, std::back_inserter(deck.other_files));
  try {
    if (draft.is_bare && draft.geometry.is_own && !overrides.xc && overrides.pseudo.empty())
      take_named_method(draft);
    Model& model = deck.calculation.model;
    model.spin_orbit |= draft.is_bare && draft.geometry.method && draft.geometry.method->spin_orbit;
    apply_overrides(overrides, draft);
    take_state_of_geometry(draft);
    choose_cell(draft);
    if (!model.spin_orbit && !has_time_reversal(deck.calculation.structure))
      model.noncollinear = true;
    read_family(overrides.pseudo, deck);
    for (auto& [species, pseudo] : deck.calculation.pseudopotentials) {
      if (model.spin_orbit && pseudo.source.starts_with("the average over j"))
        pseudo.source = pseudo.file;
    }
    model.xc =
        draft.xc ? *draft.xc
                 : functional_of_pseudopotentials(overrides.is_for_chemistry ? "pbe" : "lda", deck);
    choose_pseudopotentials(overrides.is_for_chemistry, deck);
    compare_with_named_method(draft);
    choose_cutoff(deck);
    if (draft.is_bare && !draft.kspacing && !overrides.kpoints && is_extended(deck.calculation))
      draft.kspacing = default_kspacing;
    choose_kpoints(draft.kspacing, deck);
    if (draft.is_bare) choose_electrons_of_bare_structure(overrides, deck);
    model.has_spinors() ? settle_spinors(draft.geometry.spin_axis, deck)
                        : choose_multiplicity(deck);
    if (!overrides.keeps_rounded_atoms) make_symmetry_exact(draft.geometry.rounding, deck);
    if (draft.completes_kpoints) complete_kpoints(draft);
    if (std::vector<KPoint>& points = deck.calculation.basis.kpoints; draft.has_kpoint_images)
      points = distinct_kpoints(points, has_time_reversal(deck.calculation.structure));
    add_advice(deck);
    note_limits_of_model(deck);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", draft.file, error.what()));
  }
  for (const auto& [element, pseudo] : deck.calculation.pseudopotentials) {
    if (!pseudo.file.empty()) deck.other_files.emplace_back(pseudo.file);
  }
  return std::move(deck);
}

}  // namespace orthowave::detail
