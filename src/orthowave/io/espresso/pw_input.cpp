// An input of Quantum ESPRESSO's pw.x, whose energies are in rydberg.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "orthowave/io/espresso/geometry/pw_lattice.hpp"
#include "orthowave/io/espresso/geometry/pw_structure.hpp"
#include "orthowave/io/espresso/pw_settings.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

NamelistValue required_keyword(Namelists& namelists, const std::string& key,
                               const DeckDraft& draft) {
  if (auto value = namelists.take(key)) return *value;
  throw InputError(fmt::format("{}: &system needs {}", draft.file, key));
}

bool is_among(const NamelistValue& value, const Words& words) {
  return std::ranges::count(words, value.word()) > 0;
}

/// As in 'ibrav', '2Dxy' or 'ibrav+2Dxy'.
void read_pw_cell_freedom(const NamelistValue& value, int ibrav, RelaxOptions& relax) {
  const std::string word = value.word();
  const auto freedom = from_string<CellFreedom>(word.starts_with("ibrav+") ? word.substr(6) : word);
  if (!freedom)
    value.fail("only these are supported, alone or after ibrav+: " + list_names<CellFreedom>());
  relax.cell = *freedom;
  if (word.starts_with("ibrav") && ibrav != 0)
    relax.lattice_rotations = rotations_of_lattice(ibrav);
  if (word.starts_with("ibrav") && ibrav == 0)  // which has no symmetry to keep
    relax.lattice_rotations = {Matrix3::Identity()};
}

void read_pw_cell_motion(Namelists& all, int ibrav, Deck& deck) {
  constexpr double kilobar = units::gigapascal / 10;
  Namelists namelists = all.take_all("press press_conv_thr cell_dofree cell_dynamics");
  RelaxOptions& relax = deck.relax;
  const auto dynamics = namelists.take("cell_dynamics");
  if (relax.cell != CellFreedom::none && dynamics &&
      !is_among(*dynamics, {"bfgs", "damp-pr", "damp-w", "sd"})) {
    if (dynamics->word() != "none")
      dynamics->fail("a relaxation takes bfgs, damp-pr, damp-w, sd or none");
    relax.cell = CellFreedom::none;
    deck.notes.push_back(
        warning("cell_dynamics = 'none' holds the cell, although calculation is 'vc-relax'"));
  }
  if (relax.cell == CellFreedom::none) {
    if (!namelists.untaken().empty())
      deck.notes.emplace_back("the input does not relax its cell, so &cell is not used");
    return;
  }
  if (const auto value = namelists.take("press"))
    relax.pressure = kilobar * value->number(-1e6, 1e6);
  if (const auto value = namelists.take("press_conv_thr"))
    relax.stress_tolerance = kilobar * value->number(1e-6, 1e6);
  if (const auto value = namelists.take("cell_dofree")) read_pw_cell_freedom(*value, ibrav, relax);
}

void read_pw_control(Namelists& namelists, Deck& deck) {
  if (const auto kind = namelists.take("calculation")) {
    if (!is_among(*kind, {"scf", "relax", "vc-relax", "md", "nscf", "bands"}))
      kind->fail("only scf, relax, vc-relax, md, nscf and bands are supported");
    if (is_among(*kind, {"nscf", "bands"})) deck.bands.emplace();
    if (kind->word() == "nscf") deck.bands->occupations.emplace();
    if (kind->word() == "vc-relax") deck.relax.cell = CellFreedom::all;
    if (kind->word().ends_with("relax")) deck.task.motion = Task::Motion::relax;
    if (kind->word() == "md") deck.task.motion = Task::Motion::dynamics;
    deck.solver.forces = deck.task.motion != Task::Motion::none;
  }
  if (const auto mode = namelists.take("restart_mode")) {
    if (!is_among(*mode, {"from_scratch", "restart"}))
      mode->fail("expected from_scratch or restart");
    deck.wants_restart = mode->word() == "restart" && !deck.bands;
  }
  if (const auto source = namelists.take("ion_positions");
      source && !is_among(*source, {"default", "from_input"}))
    source->fail("expected default or from_input");
  if (const auto value = namelists.take("tprnfor")) deck.solver.forces |= value->logical();
  if (const auto value = namelists.take("tstress")) deck.solver.stress = value->logical();
  if (const auto value =
          deck.task.motion == Task::Motion::dynamics ? std::nullopt : namelists.take("nstep"))
    deck.relax.max_steps = value->integer(0, 1'000'000);
  if (const auto value = namelists.take("forc_conv_thr"))
    deck.relax.force_tolerance = units::rydberg * value->number(1e-12, 1);
}

void read_pw_basis(Namelists& namelists, DeckDraft& draft) {
  BasisSettings& basis = draft.deck.calculation.basis;
  basis.ecut =
      units::rydberg * required_keyword(namelists, "ecutwfc", draft).number(0.02, limits::ecut);
  basis.ecutrho = 4 * basis.ecut;
  if (const auto value = namelists.take("ecutrho");
      value && value->number(0, 10 * limits::ecut) > 0) {
    const double given = units::rydberg * value->number(0, 10 * limits::ecut);
    if (given < basis.ecutrho * (1 - 1e-8))
      draft.deck.notes.push_back(
          warning("ecutrho is raised to 4·ecutwfc, which holds the whole density. pw.x cuts the "
                  "density off, so its energy will differ a little"));
    basis.ecutrho = std::max(basis.ecutrho, given);
  }
  // Exchange and correlation are summed on the grid, so the energy is pw.x's only on pw.x's grid.
  const Structure structure{*draft.geometry.cell, draft.geometry.atoms};
  const bool is_symmetric =
      draft.has_kpoint_images && basis.symmetry != Symmetry::none && basis.kpoints.size() > 1;
  SymmetryOperations group;
  if (is_symmetric) group = find_space_group(structure, draft.geometry.rounding).operations;
  for (const char* key :
       {"force_symmorphic", "use_all_frac"}) {  // either frees the grid of translations
    if (const auto value = namelists.take(key); value && value->logical()) group.clear();
  }
  GridShape& grid = basis.fft_grid.emplace(pw_density_grid(structure.cell, basis.ecutrho, group));
  for (int axis = 0; axis < 3; ++axis) {
    const auto size = namelists.take(fmt::format("nr{}", axis + 1));
    if (size && size->integer(0, limits::grid_side) > 0)
      grid[axis] = size->integer(1, limits::grid_side);
    if (grid[axis] > limits::grid_side) {
      throw InputError(
          fmt::format("{}: the cell and ecutwfc need a grid side above the limit of {}", draft.file,
                      limits::grid_side));
    }
  }
}

}  // namespace

bool looks_like_pw_input(std::string_view text) {
  for (std::size_t at = 0; (at = text.find('&', at)) != std::string_view::npos; ++at) {
    const std::size_t before =
        at == 0 ? std::string_view::npos : text.find_last_not_of(" \t", at - 1);
    const std::string name = lowercase(text.substr(at, 8));
    if ((before == std::string_view::npos || text[before] == '\n') &&
        (name == "&control" || name.starts_with("&system")))
      return true;
  }
  return false;
}

DeckDraft parse_pw_input(std::string_view text, const std::filesystem::path& path,
                         const std::filesystem::path& family) {
  DeckDraft draft{.file = path.string(),
                  .stated = {.cutoff = true,
                             .kpoints = true,
                             .smearing = true,
                             .width = true,
                             .spin = true,
                             .dispersion = true},
                  .boundary = Boundary::periodic};
  draft.deck.calculation.basis.fixed_basis_stress = draft.deck.relax.as_in_pw = true;
  if (text.size() > limits::deck_bytes) {
    throw InputError(fmt::format("{}: the input is larger than the limit of {} MiB", draft.file,
                                 limits::deck_bytes / limits::mebibyte));
  }
  Lines lines(text, draft.file);
  Namelists namelists(lines);
  draft.deck.notes = namelists.warnings();
  Electrons& electrons = draft.deck.calculation.electrons;
  const int species_count = required_keyword(namelists, "ntyp", draft).integer(1, 1000);
  const int atom_count = required_keyword(namelists, "nat", draft).integer(1, limits::atoms);
  read_pw_control(namelists, draft.deck);
  Namelists of_exchange = read_pw_functional(namelists, draft);
  const bool is_esm = read_pw_boundary(namelists, draft);
  const bool has_given_occupations = read_pw_smearing(namelists, draft.deck);
  electrons.counts_surplus =
      electrons.smearing == Smearing::cold || electrons.smearing == Smearing::methfessel_paxton;
  if (draft.deck.bands) part_occupations_of_bands(draft.deck);
  const PwSpin spin(namelists, species_count, draft.deck);
  if (const auto value = namelists.take("tot_charge")) electrons.charge = value->number(-1e6, 1e6);
  if (const auto value = namelists.take("nbnd"))
    (draft.deck.bands ? draft.deck.bands->count : electrons.bands) =
        value->integer(1, limits::bands);
  auto folders = pw_pseudo_folders(namelists, path);
  if (!family.empty()) folders = {family};

  lines.set_comment_marks("!#");
  PwCards cards = read_pw_cards(lines, species_count, atom_count);
  const PwCell lattice = read_pw_geometry(namelists, cards, draft);
  read_pw_kpoints(namelists, cards, lattice, draft);
  read_pw_cell_motion(namelists, lattice.ibrav, draft.deck);
  if (draft.deck.task.motion == Task::Motion::dynamics)
    read_pw_dynamics(namelists, cards, draft);
  else if (!cards.velocities.empty())
    draft.deck.notes.emplace_back("ATOMIC_VELOCITIES is used only by calculation = 'md'");
  for (std::size_t a = 0; a < cards.atoms.size(); ++a)  // until the files tell the elements
    draft.geometry.atoms[a].element = static_cast<int>(cards.atoms[a].species);
  read_pw_basis(namelists, draft);
  check_pw_slab(draft, is_esm);
  const PwHubbard hubbard(namelists, cards, draft.deck);
  account_for_pw_keywords(namelists, draft.deck.notes);
  read_pw_species(cards, folders, family, hubbard.distinctions(), draft);
  hubbard.set_shells(cards, draft);
  read_pw_exchange(of_exchange, draft);
  spin.set_moments(cards, draft);
  read_pw_occupations(has_given_occupations, cards, draft);
  note_pw_differences(draft);
  if (std::ranges::count(draft.geometry.atoms, Atom().fixed, &Atom::fixed) ==
      std::ssize(cards.atoms))
    remove_momentum(draft.geometry.atoms);
  return draft;
}

}  // namespace orthowave::detail
