#include "orthowave/io/decks/toml/toml_system.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "orthowave/io/pseudopotentials.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

double length_unit(const TomlValue& value) {
  const std::string name = value ? lowercase(value.string()) : "angstrom";
  if (name == "angstrom" || name == "ångström") return units::angstrom;
  if (name != "bohr") value.reject("\"angstrom\" or \"bohr\"");
  return 1;
}

/// Three lengths, or three vectors.
void read_cell_value(const TomlValue& value, double unit, Geometry& geometry) {
  constexpr double most = limits::cell_side;
  const std::vector<TomlValue> rows = value.items(3);
  const bool has_vectors = rows[0].is_array();
  Matrix3 vectors = geometry.rounding.cell = Matrix3::Zero();
  for (int i = 0; i < 3; ++i) {
    for (int axis = has_vectors ? 0 : i; axis < (has_vectors ? 3 : i + 1); ++axis) {
      const TomlValue entry = has_vectors ? rows[i].items(3)[axis] : rows[i];
      vectors(axis, i) = unit * entry.number(has_vectors ? -most : 0, most);
      geometry.rounding.cell(axis, i) = unit * entry.rounding();
    }
  }
  geometry.cell = checked_cell(vectors, value.place());
}

void read_fixed_atoms(const TomlValue& system, std::vector<Atom>& atoms) {
  for (int axis = 0; axis < 3; ++axis) {
    for (const TomlValue& list : {system["fixed"], system[std::string("fixed_") + "xyz"[axis]]}) {
      if (!list) continue;
      for (const TomlValue& number : list.items())
        atoms[number.integer(1, static_cast<int>(atoms.size())) - 1].fixed[axis] = true;
    }
  }
}

Geometry read_inline_atoms(const TomlValue& value, double unit) {
  // Lines are counted back from the closing quotes, since TOML drops a newline after the opening
  // ones.
  const std::string& text = value.string();
  const int first_line = value.last_line() - static_cast<int>(std::ranges::count(text, '\n'));
  const std::string file = value.file();
  return parse_atom_list(Lines(text, file, "#", std::max(first_line, value.line())), unit);
}

int element_of_key(const TomlValue& value, std::string_view key, std::string_view expected) {
  if (const auto element = find_element(key)) return *element;
  value.fail(fmt::format("unknown key: expected {}", expected));
}

/// Only a label that a setting names sets its atoms apart. Returns whether there are any.
bool keep_label(int element, int label, Geometry& geometry) {
  bool is_found = false;
  for (std::size_t a = 0; a < std::min(geometry.labels.size(), geometry.atoms.size()); ++a) {
    if (geometry.atoms[a].element != element || geometry.labels[a] != label) continue;
    geometry.atoms[a].label = label;
    is_found = true;
  }
  return is_found;
}

/// A built-in name, a file, or {file = …, name = …} for an entry of a CP2K table.
Pseudopotential read_pseudopotential_value(const TomlValue& value, int element) {
  if (value.is_table()) {
    if (!value["file"] || !value["name"] || value.keys().size() != 2)
      value.fail("expected the keys file and name");
    const std::filesystem::path path = value["file"].path();
    const std::string name = value["name"].string();
    return read_for(value, [&] { return read_pseudopotential(path, element, name); });
  }
  const std::filesystem::path path = value.path();
  const std::string& name = value.string();
  const bool builtin =
      lowercase(name).starts_with("gth-") && name.find_first_of("./") == std::string::npos;
  return read_for(value, [&] {
    return builtin ? builtin_pseudopotential(element, name) : read_pseudopotential(path, element);
  });
}

}  // namespace

void read_system_section(const TomlValue& system, DeckDraft& draft) {
  Geometry& geometry = draft.geometry;
  const double unit = length_unit(system["units"]);
  if (const auto file = system["geometry"]) {
    if (system["atoms"]) system["atoms"].fail("give geometry or atoms, not both");
    std::optional<int> frame;
    if (system["frame"]) frame = system["frame"].integer(-1'000'000'000, 1'000'000'000);
    const std::filesystem::path path = file.path();
    geometry = read_for(file, [&] { return read_geometry(path, frame); });
    geometry.other_files.push_back(path);
    if (unit == 1 && !system["cell"] && !system["vacuum"]) {
      system["units"].fail(
          "a geometry file is always in ångström: remove units, or list the atoms in the deck");
    }
  } else if (system["frame"]) {
    system["frame"].fail("a frame needs a geometry file");
  }
  if (const auto atoms = system["atoms"]) geometry = read_inline_atoms(atoms, unit);
  if (const auto cell = system["cell"]) {
    if (geometry.cell)
      geometry.notes.emplace_back("the deck's cell replaces that of the geometry file");
    read_cell_value(cell, unit, geometry);
    geometry.periodic.reset();
    geometry.is_open = {};
  }
  if (const auto vacuum = system["vacuum"]) {
    if (geometry.cell)
      vacuum.fail("there is a cell already, and vacuum only sizes the box that stands in for one");
    draft.vacuum = unit * vacuum.number(0.5, 500);
  }
  read_fixed_atoms(system, geometry.atoms);
  if (const auto masses = system["masses"])
    read_for_atoms(masses, draft, [](const TomlValue& value, Atom& atom) {
      atom.mass = value.number(1e-3, 1e12);
    });
}

void read_pseudopotentials_section(const TomlValue& section, DeckDraft& draft) {
  Pseudopotentials& chosen = draft.deck.calculation.pseudopotentials;
  for (const std::string_view key : section.keys()) {
    if (key == "folder") continue;
    const int label = number_of_label(key);
    const int element = element_of_key(
        section[key], label > 0 ? key.substr(0, key.find_first_of("0123456789")) : key,
        "\"folder\" or an element's symbol");
    const int species = Atom{.element = element, .label = label}.species();
    if (chosen.contains(species)) section[key].fail("this element is named twice");
    if (label > 0 && !keep_label(element, label, draft.geometry))
      section[key].fail("no atom has this name");
    if (draft.has_element(element))
      chosen[species] = read_pseudopotential_value(section[key], element);
  }
  const TomlValue folder = section["folder"];
  if (!folder) return;
  const std::filesystem::path path = folder.path();
  if (is_built_in_family(folder.string(), path.parent_path())) {
    draft.family = folder.string();
    return;
  }
  for (const Atom& atom : draft.geometry.atoms) {
    if (chosen.contains(atom.species())) continue;
    chosen[atom.species()] = read_for(folder, [&] {
      return find_pseudopotential(path, atom.element, draft.deck.calculation.model.spin_orbit);
    });
  }
}

void read_for_atoms(const TomlValue& values, DeckDraft& draft,
                    void (*read)(const TomlValue&, Atom&)) {
  std::vector<Atom>& atoms = draft.geometry.atoms;
  if (values.is_array()) {
    if (atoms.empty()) values.fail("there are no atoms");
    const std::vector<TomlValue> items = values.items(atoms.size());
    for (std::size_t i = 0; i < atoms.size(); ++i) read(items[i], atoms[i]);
    return;
  }
  for (const std::string_view key : values.keys()) {
    const int element = element_of_key(values[key], key, "an element's symbol");
    if (!draft.has_element(element)) values[key].fail("the system has no such atom");
    for (Atom& atom : atoms) {
      if (atom.element == element) read(values[key], atom);
    }
  }
}

}  // namespace orthowave::detail
