#include "orthowave/io/decks/deck_draft.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/io/decks/completion.hpp"
#include "orthowave/io/decks/toml/own_settings.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/io/text/functional_names.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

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
  if (*geometry.multiplicity == 1 && !may_be_singlet && geometry.settings.empty()) {
    notes.emplace_back(
        "the file's multiplicity of 1 gives way to the moments or the odd count of electrons");
    return;
  }
  if (geometry.seeks_broken_singlet) {
    electrons.find_multiplicity = electrons.singlets_only = true;
    return;
  }
  electrons.multiplicity = geometry.multiplicity;
  notes.push_back(fmt::format("the multiplicity of {} is taken from the geometry file",
                              *electrons.multiplicity));
}

void take_method(const std::filesystem::path& path, const NamedMethod& method, bool is_replaced,
                 DeckDraft& draft) {
  Model& model = draft.deck.calculation.model;
  model.solvent = method.solvent;
  model.field = method.field;
  if (is_replaced)
    return draft.deck.notes.push_back(
        fmt::format("the job's method {} gives way to the functional that is given", method.name));
  if (method.xc.empty())
    throw InputError(fmt::format(
        "{}: the job asks for {}, which is not available: choose a functional with --xc",
        path.string(), quote(method.name)));
  draft.set_functional(method.xc);
  model.three_body = method.three_body;
  draft.deck.notes.push_back(fmt::format("the functional {} is taken from the job", method.xc));
}

}  // namespace

bool DeckDraft::has_element(int element) const {
  return std::ranges::find(geometry.atoms, element, &Atom::element) != geometry.atoms.end();
}

void DeckDraft::set_functional(std::string name) {
  if (lowercase(name) == "input") {
    if (xc || !deck.calculation.pseudopotentials.empty()) return;
    throw InputError("the functional is to be the input's, but it names none");
  }
  Dispersion& dispersion = deck.calculation.model.dispersion;
  if (const Dispersion kind = take_dispersion(name); kind != Dispersion::none) dispersion = kind;
  stated.dispersion = dispersion != Dispersion::none;
  xc = functional_of_deck(name);
}

Replaced::Replaced(const DeckOverrides& overrides)
    : functional(overrides.xc && lowercase(*overrides.xc) != "input"),
      pseudopotentials(!overrides.pseudo.empty()) {}

void take_settings_of_geometry(const std::filesystem::path& path, const Replaced& replaced,
                               DeckDraft& draft) {
  const Geometry& geometry = draft.geometry;
  if (geometry.method) take_method(path, *geometry.method, replaced.functional, draft);
  if (!geometry.settings.empty()) take_own_settings(path, replaced, draft);
  const Task& task = draft.deck.task = geometry.task;
  RelaxOptions& relax = draft.deck.relax;
  relax.hold = task.hold;
  relax.scan = task.scan;
  relax.max_steps = task.max_steps.value_or(relax.max_steps);
  relax.force_tolerance = task.force_tolerance.value_or(relax.force_tolerance);
  draft.deck.solver.forces = task.forces;
}

std::string name_of_functional(const Model& model) {
  return model.dispersion == Dispersion::none
             ? model.xc
             : fmt::format("{}-{}", model.xc, to_string(model.dispersion));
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

void share_cutoffs(const Deck& deck, DeckOverrides& overrides) {
  overrides.least_ecut = std::max(overrides.least_ecut, deck.calculation.basis.ecut);
  overrides.least_ecutrho = std::max(overrides.least_ecutrho, deck.calculation.basis.ecutrho);
}

Deck complete_deck(DeckDraft draft, const DeckOverrides& overrides) {
  Deck& deck = draft.deck;
  deck.notes.insert(deck.notes.begin(), draft.geometry.notes.begin(), draft.geometry.notes.end());
  std::ranges::copy(draft.geometry.other_files, std::back_inserter(deck.other_files));
  try {
    apply_overrides(overrides, draft);
    take_state_of_geometry(draft);
    choose_defaults(overrides, draft);
    if (!overrides.keeps_rounded_atoms) make_symmetry_exact(draft.geometry.rounding, deck);
    if (draft.completes_kpoints) complete_kpoints(draft);
    if (std::vector<KPoint>& points = deck.calculation.basis.kpoints; draft.has_kpoint_images)
      points = distinct_kpoints(points, has_time_reversal(deck.calculation.structure));
    refuse_slips(draft);
    add_advice(deck);
    note_limits_of_model(deck);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", draft.file, error.what()));
  }
  for (auto& [element, pseudo] : deck.calculation.pseudopotentials) {
    if (deck.calculation.model.spin_orbit && pseudo.source.starts_with("the average over j"))
      pseudo.source = pseudo.file;
    if (!pseudo.file.empty()) deck.other_files.emplace_back(pseudo.file);
  }
  return std::move(deck);
}

}  // namespace orthowave::detail
