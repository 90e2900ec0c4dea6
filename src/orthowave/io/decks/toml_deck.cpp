// The deck's keys, and the sections that hold plain settings. docs/deck.md is the reference.
#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <map>

#include "orthowave/io/decks/toml_system.hpp"
#include "orthowave/io/text/spelling.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

using KeyList = std::vector<std::string_view>;

const std::map<std::string_view, KeyList>& deck_keys() {
  static const std::map<std::string_view, KeyList> keys = {
      {"system",
       {"geometry", "frame", "atoms", "units", "cell", "vacuum", "fixed", "fixed_x", "fixed_y",
        "fixed_z", "masses"}},
      {"model",
       {"xc", "boundary", "harmonic_frequency", "dispersion", "three_body", "exact_exchange",
        "screening", "divergence", "gamma_extrapolation", "q_grid", "ecutfock"}},
      {"basis",
       {"ecut", "ecutrho", "fft_grid", "kpoints", "kspacing", "kshift", "complete_kpoints",
        "symmetry"}},
      {"electrons",
       {"charge", "multiplicity", "spin_polarized", "count", "per_orbital", "smearing", "width",
        "bands", "moments", "magnetization"}},
      {"pseudopotentials", {"folder"}},
      {"solver",
       {"method", "tolerance", "start", "seed", "orbitals", "max_iterations", "threads", "forces",
        "stress", "mixing", "kerker", "output", "restart"}},
      {"relax", {"force_tolerance", "max_steps", "cell", "pressure", "stress_tolerance"}},
  };
  return keys;
}

[[noreturn]] void reject_key(const TomlValue& value, std::string_view key, const KeyList& known) {
  for (const auto& [section, keys] : deck_keys()) {
    if (std::ranges::count(keys, key) > 0)
      value.fail(fmt::format("this key belongs under [{}]", section));
  }
  if (const auto nearest = nearest_word(key, known)) {
    value.fail(fmt::format("unknown key: did you mean \"{}\"?", *nearest));
  }
  value.fail(fmt::format("unknown key: expected one of {}", fmt::join(known, ", ")));
}

void check_deck_keys(const TomlValue& root) {
  KeyList sections;
  for (const auto& [section, keys] : deck_keys()) sections.push_back(section);
  for (const std::string_view section : root.keys()) {
    if (!deck_keys().contains(section)) reject_key(root[section], section, sections);
    if (section == "pseudopotentials") continue;  // its keys are elements
    const KeyList& known = deck_keys().at(section);
    for (const std::string_view key : root[section].keys()) {
      if (std::ranges::count(known, key) == 0) reject_key(root[section][key], key, known);
    }
  }
}

std::array<int, 3> read_divisions(const TomlValue& value) {
  const std::vector<TomlValue> items = value.items(3);
  std::array<int, 3> divisions{};
  for (int i = 0; i < 3; ++i) divisions[i] = items[i].integer(1, limits::grid_side);
  return divisions;
}

Vector3 read_triple(const std::vector<TomlValue>& items, double most) {
  Vector3 triple;
  for (int i = 0; i < 3; ++i) triple[i] = items[i].number(-most, most);
  return triple;
}

/// Three divisions, or a list of [k1, k2, k3] or [k1, k2, k3, weight].
std::vector<KPoint> read_kpoints(const TomlValue& value, const TomlValue& shift) {
  const std::vector<TomlValue> rows = value.items();
  if (rows.empty() || !rows[0].is_array()) {
    const auto divisions = read_divisions(value);
    const Vector3 steps = shift ? read_triple(shift.items(3), 1) : Vector3::Zero();
    return read_for(value, [&] { return limited_kpoint_grid(divisions, steps); });
  }
  if (shift) shift.fail("only a grid can be shifted, not a list of points");
  const bool weighted = rows[0].items().size() == 4;
  std::vector<KPoint> points;
  for (const TomlValue& row : rows) {
    const std::vector<TomlValue> items = row.items(weighted ? 4 : 3);
    points.push_back({read_triple(items, 50), weighted ? items[3].number(0, 1e12) : 1});
  }
  return points;
}

void read_exchange_keys(const TomlValue& model, ExactExchange& exchange) {
  if (const auto value = model["exact_exchange"]) exchange.fraction = value.number(0, 1);
  if (const auto value = model["screening"]) exchange.screening = value.number(1e-4, 10);
  if (const auto value = model["divergence"]) exchange.divergence = value.choice<Divergence>();
  if (const auto value = model["gamma_extrapolation"]) exchange.extrapolation = value.boolean();
  if (const auto value = model["ecutfock"]) exchange.ecut = value.energy(0.01, 10 * limits::ecut);
  if (const auto value = model["q_grid"])
    std::ranges::transform(value.items(3), exchange.q_grid.emplace().begin(),
                           [](const TomlValue& item) { return item.integer(0, 1000); });
}

void read_model_section(const TomlValue& model, DeckDraft& draft) {
  if (const auto xc = model["xc"]) {
    if (trim(xc.string()).empty()) xc.reject("\"lda\", \"pbe\" or libxc names joined by +");
    read_for(xc, [&] { draft.set_functional(xc.string()); });
  }
  if (const auto boundary = model["boundary"]) draft.boundary = boundary.choice<Boundary>();
  if (const auto omega = model["harmonic_frequency"]) {
    draft.deck.calculation.model.harmonic_frequency = omega.number(0, 1e3);
  }
  Model& chosen = draft.deck.calculation.model;
  if (const auto value = model["dispersion"]) chosen.dispersion = value.choice<Dispersion>();
  if (const auto value = model["three_body"]) chosen.three_body = value.boolean();
  read_exchange_keys(model, chosen.exchange);
}

void read_basis_section(const TomlValue& section, DeckDraft& draft) {
  BasisSettings& basis = draft.deck.calculation.basis;
  if (const auto ecut = section["ecut"]) basis.ecut = ecut.energy(0.01, limits::ecut);
  if (const auto value = section["ecutrho"]) basis.ecutrho = value.energy(0.04, 10 * limits::ecut);
  if (const auto spacing = section["kspacing"]) {
    if (section["kpoints"]) spacing.fail("give kpoints or kspacing, not both");
    draft.kspacing = spacing.number(1e-3, 100) / units::angstrom;
  }
  if (const auto value = section["complete_kpoints"]) draft.completes_kpoints = value.boolean();
  if (const auto grid = section["fft_grid"]) basis.fft_grid = read_divisions(grid);
  if (const auto value = section["symmetry"])
    basis.symmetry = value.is_string() ? value.choice<Symmetry>()
                     : value.boolean() ? Symmetry::exact
                                       : Symmetry::none;
  if (const auto kpoints = section["kpoints"]) {
    const std::vector<KPoint> points = read_kpoints(kpoints, section["kshift"]);
    read_for(kpoints, [&] { set_kpoints(points, basis); });
  } else if (const auto shift = section["kshift"]) {
    shift.fail("give the grid to shift in kpoints");
  }
}

void read_electrons_section(const TomlValue& section, DeckDraft& draft) {
  Electrons& electrons = draft.deck.calculation.electrons;
  if (const auto charge = section["charge"]) {
    electrons.charge = charge.number(-limits::bands, limits::bands);
    draft.geometry.charge.reset();
  }
  if (const auto value = section["spin_polarized"]) electrons.spin_polarized = value.boolean();
  if (const auto value = section["multiplicity"]) {
    if (value.is_string() && lowercase(value.string()) != "auto")
      value.reject("a whole number or \"auto\"");
    electrons.find_multiplicity = value.is_string();
    if (!value.is_string()) electrons.multiplicity = value.integer(1, limits::bands);
  }
  if (const auto value = section["magnetization"])
    electrons.magnetization = value.number(-limits::bands, limits::bands);
  if (const auto count = section["count"]) {
    if (!draft.geometry.atoms.empty())
      count.fail("the atoms fix the number of electrons: set charge instead");
    electrons.count = count.number(1e-6, limits::bands);
  }
  if (const auto value = section["per_orbital"]) electrons.per_orbital = value.integer(1, 2);
  if (const auto bands = section["bands"]) electrons.bands = bands.integer(1, limits::bands);
  if (const auto moments = section["moments"])
    read_for_atoms(moments, &Atom::moment, -50, 50, draft);

  const TomlValue smearing = section["smearing"];
  const TomlValue width = section["width"];
  if (smearing) electrons.smearing = smearing.choice<Smearing>();
  if (width && !smearing)
    width.fail("a width needs smearing, for example smearing = \"fermi-dirac\"");
  if (electrons.smearing == Smearing::none) {
    if (width) draft.deck.notes.emplace_back("the smearing is none, so the width is not used");
    return;
  }
  if (!width)
    smearing.fail("smearing needs a width, for example width = 0.01 or width = \"0.2 eV\"");
  electrons.width = width.energy(0, 10);
}

void read_solver_section(const TomlValue& section, Deck& deck) {
  SolverOptions& solver = deck.solver;
  if (const auto value = section["method"]) solver.method = value.choice<Method>();
  if (const auto value = section["tolerance"]) solver.tolerance = value.number(1e-16, 1e3);
  if (const auto value = section["start"]) solver.start = value.choice<Start>();
  if (const auto value = section["seed"])
    solver.seed = value.whole_number(0, std::numeric_limits<std::int64_t>::max());
  if (const auto value = section["orbitals"]) solver.orbitals = value.choice<OrbitalField>();
  if (const auto value = section["max_iterations"])
    solver.max_iterations = value.integer(0, 1'000'000'000);
  if (const auto value = section["threads"]) solver.threads = value.integer(0, 4096);
  if (const auto value = section["forces"]) solver.forces = value.boolean();
  if (const auto value = section["stress"]) solver.stress = value.boolean();
  if (const auto value = section["mixing"]) solver.mixing = value.number(1e-3, 1);
  if (const auto value = section["kerker"]) solver.kerker = value.number(0, 100);
  if (const auto value = section["output"]) deck.output = value.path();
  if (const auto value = section["restart"]) deck.restart = value.path();
}

void read_relax_section(const TomlValue& section, RelaxOptions& relax) {
  if (const auto value = section["force_tolerance"]) relax.force_tolerance = value.number(1e-12, 1);
  if (const auto value = section["max_steps"]) relax.max_steps = value.integer(0, 1'000'000);
  if (const auto value = section["cell"])
    relax.cell = value.is_string() ? value.choice<CellFreedom>()
                 : value.boolean() ? CellFreedom::all
                                   : CellFreedom::none;
  if (const auto value = section["pressure"]) relax.pressure = value.pressure();
  if (const auto value = section["stress_tolerance"]) relax.stress_tolerance = value.pressure();
}

}  // namespace

DeckDraft parse_toml_deck(std::string_view text, const std::filesystem::path& path,
                          const std::filesystem::path& family) {
  const toml::table document = parse_toml(text, path);
  const TomlValue root(&document, "");
  check_deck_keys(root);
  DeckDraft draft{path.string()};
  if (!root["system"]) {
    throw InputError(
        fmt::format("{}: the deck needs a [system] section, with geometry or atoms", draft.file));
  }
  read_system_section(root["system"], draft);
  read_model_section(root["model"], draft);
  read_basis_section(root["basis"], draft);
  read_electrons_section(root["electrons"], draft);
  read_solver_section(root["solver"], draft.deck);
  read_relax_section(root["relax"], draft.deck.relax);
  if (family.empty())
    read_pseudopotentials_section(root["pseudopotentials"], draft);
  else if (root["pseudopotentials"])
    draft.deck.notes.emplace_back("--pseudo replaces the deck's [pseudopotentials]");
  return draft;
}

}  // namespace orthowave::detail
