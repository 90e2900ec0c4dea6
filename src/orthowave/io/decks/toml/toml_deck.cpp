// Reads a deck by the table of settings, and then what one setting means for another.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdint>
#include <map>

#include "orthowave/ground_state/objective/filling.hpp"
#include "orthowave/io/decks/settings.hpp"
#include "orthowave/io/decks/toml/toml_system.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

using KeyList = std::vector<std::string_view>;

const std::map<std::string_view, KeyList>& deck_keys() {
  static const auto keys = [] {
    std::map<std::string_view, KeyList> all = {
        {"system",
         {"geometry", "frame", "atoms", "units", "cell", "vacuum", "fixed", "fixed_x", "fixed_y",
          "fixed_z", "masses"}},
        {"pseudopotentials", {"folder"}}};
    Deck deck;
    DeckOverrides none;
    for (const Section& section : settings_of(deck, none)) {
      for (const Setting& setting : section.settings) all[section.name].push_back(setting.key);
    }
    return all;
  }();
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

std::array<int, 3> read_divisions(const TomlValue& value, int low, int high) {
  const std::vector<TomlValue> items = value.items(3);
  std::array<int, 3> divisions{};
  for (int i = 0; i < 3; ++i) divisions[i] = items[i].integer(low, high);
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
    const auto divisions = read_divisions(value, 1, limits::grid_side);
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

template <class T>
T read_value(const TomlValue& value, const Setting& setting) {
  using std::is_same_v;
  const auto low = static_cast<int>(setting.low), high = static_cast<int>(setting.high);
  if constexpr (is_same_v<T, Symmetry> || is_same_v<T, CellFreedom>) {
    if (!value.is_string()) return static_cast<T>(value.boolean());  // none, or the next choice
  }
  if constexpr (NamedChoice<T>) return value.choice<T>();
  if constexpr (is_same_v<T, bool>) return value.boolean();
  if constexpr (is_same_v<T, int>) return value.integer(low, high);
  if constexpr (is_same_v<T, std::uint64_t>) return value.whole_number(0, INT64_MAX);
  if constexpr (is_same_v<T, double>)
    return value.quantity(setting.low, setting.high, setting.unit);
  if constexpr (is_same_v<T, std::string>) {
    if (setting.key == "hubbard" && value.is_array()) {
      std::vector<std::string> shells;
      for (const TomlValue& item : value.items()) shells.push_back(item.string());
      return fmt::format("{}", fmt::join(shells, ", "));
    }
    const bool is_permittivity = setting.key == "solvent" && !value.is_string();
    return is_permittivity ? fmt::format("{}", value.number(1, 1e3)) : value.string();
  }
  if constexpr (is_same_v<T, std::filesystem::path>) return value.path();
  if constexpr (is_same_v<T, std::array<int, 3>>) return read_divisions(value, low, high);
  if constexpr (is_same_v<T, Vector3>) return read_triple(value.items(3), setting.high);
}

void read_settings(const TomlValue& root, DeckDraft& draft) {
  if (const auto xc = root["model"]["xc"]) {  // whose dispersion the key of that name overrules
    if (trim(xc.string()).empty()) xc.reject("\"lda\", \"pbe\" or libxc names joined by +");
    read_for(xc, [&] { draft.set_functional(xc.string()); });
  }
  DeckOverrides none;
  for (const Section& section : settings_of(draft.deck, none)) {
    for (const Setting& setting : section.settings) {
      const TomlValue value = root[section.name][setting.key];
      if (!value || (setting.key == "multiplicity" && value.is_string())) continue;
      if (setting.key == "kspacing") draft.kspacing = read_value<double>(value, setting);
      visit_place(setting.place, [&]<class T>(auto& member, const T& /*sample*/) {
        member = read_value<T>(value, setting);
      });
    }
  }
  if (root["model"]["boundary"]) draft.boundary = draft.deck.calculation.model.boundary;
  if (root["model"]["dispersion"]) draft.stated.dispersion = true;
  const auto lacks_unit = [](const TomlValue& value) {
    return !value.is_string() || parse_number(trim(value.string()));
  };
  if (const auto ecut = root["basis"]["ecut"]) {
    draft.ecut_lacks_unit = lacks_unit(ecut);
    draft.stated.cutoff = true;
  }
  if (const auto width = root["electrons"]["width"]) draft.width_lacks_unit = lacks_unit(width);
}

void settle_kpoints(const TomlValue& section, DeckDraft& draft) {
  if (const auto value = section["complete_kpoints"]) draft.completes_kpoints = value.boolean();
  if (const auto kpoints = section["kpoints"]) {
    if (draft.kspacing) section["kspacing"].fail("give kpoints or kspacing, not both");
    draft.stated.kpoints = true;
    const std::vector<KPoint> points = read_kpoints(kpoints, section["kshift"]);
    read_for(kpoints, [&] { set_kpoints(points, draft.deck.calculation.basis); });
  } else if (const auto shift = section["kshift"]) {
    shift.fail("give the grid to shift in kpoints");
  }
}

/// A number, or a vector.
void read_moment(const TomlValue& value, Atom& atom) {
  if (value.is_array()) return set_moment_vector(atom, read_triple(value.items(3), 50));
  atom.moment = value.number(-50, 50);
  atom.direction.setZero();
}

void settle_electrons(const TomlValue& section, DeckDraft& draft) {
  Electrons& electrons = draft.deck.calculation.electrons;
  if (section["charge"]) draft.geometry.charge.reset();
  if (const auto value = section["multiplicity"]; value && value.is_string()) {
    if (lowercase(value.string()) != "auto") value.reject("a whole number or \"auto\"");
    electrons.find_multiplicity = true;
  }
  if (section["spin_polarized"]) draft.stated.spin = !electrons.spin_polarized;
  if (electrons.count && !draft.geometry.atoms.empty())
    section["count"].fail("the atoms fix the number of electrons: set charge instead");
  if (const auto moments = section["moments"]) read_for_atoms(moments, draft, read_moment);
  const TomlValue smearing = section["smearing"], width = section["width"];
  if (width) draft.stated.width = true;
  if (smearing || (width && electrons.smearing == Smearing::none))
    draft.stated.smearing = static_cast<bool>(smearing);
  if (smearing && electrons.smearing == Smearing::none) {
    if (width) draft.deck.notes.emplace_back("the smearing is none, so the width is not used");
    electrons.width = 0;
  }
}

}  // namespace

void read_sections(const TomlValue& root, DeckDraft& draft) {
  read_settings(root, draft);
  settle_kpoints(root["basis"], draft);
  settle_electrons(root["electrons"], draft);
}

DeckDraft parse_toml_deck(std::string_view text, const std::filesystem::path& path,
                          const DeckOverrides& overrides, std::string_view carried) {
  const toml::table document = parse_toml(text, path);
  const TomlValue root(&document, ""), system = root["system"], pseudos = root["pseudopotentials"];
  check_deck_keys(root);
  DeckDraft draft{path.string()};
  if (!system) {
    throw InputError(
        fmt::format("{}: the deck needs a [system] section, with geometry or atoms", draft.file));
  }
  read_system_section(system, draft);
  if (!carried.empty()) draft.geometry.settings = carried;
  if (const auto file = system["geometry"]; file || !carried.empty()) {
    const TomlValue xc = root["model"]["xc"];
    Replaced replaced(overrides);
    replaced.functional |= xc && lowercase(xc.string()) != "input";
    replaced.pseudopotentials |= static_cast<bool>(pseudos);
    replaced.cell = static_cast<bool>(system["cell"]);
    take_settings_of_geometry(file ? file.path() : path, replaced, draft);
  }
  read_sections(root, draft);
  if (overrides.pseudo.empty())
    read_pseudopotentials_section(pseudos, draft);
  else if (pseudos)
    draft.deck.notes.emplace_back("--pseudo replaces the deck's [pseudopotentials]");
  return draft;
}

}  // namespace orthowave::detail
