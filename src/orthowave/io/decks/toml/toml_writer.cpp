#include "orthowave/io/decks/toml/toml_writer.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <sstream>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/basis/grid.hpp"
#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/decks/settings.hpp"
#include "orthowave/io/decks/toml/toml_value.hpp"
#include "orthowave/io/text/lines.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

template <class T>
std::string toml_of(const T& value) {
  if constexpr (NamedChoice<T>) {
    return toml_of(to_string(value));
  } else if constexpr (std::is_convertible_v<T, std::string_view>) {
    std::ostringstream text;
    text << toml::toml_formatter(toml::value(std::string(value)),
                                 toml::format_flags::allow_unicode_strings);
    return text.str();
  } else if constexpr (std::is_arithmetic_v<T>) {
    return fmt::format("{}", value);
  } else {
    return fmt::format("[{}]", fmt::join(value.data(), value.data() + value.size(), ", "));
  }
}

/// A section, which is left out if it has no keys.
class TomlSection {
 public:
  explicit TomlSection(std::string_view name) : name_(name) {}

  void set_text(std::string_view key, std::string_view text) {
    lines_ += fmt::format("{} = {}\n", key, text);
  }
  template <class T>
  void set(std::string_view key, const T& value) {
    set_text(key, toml_of(value));
  }
  std::string text() const {
    return lines_.empty() ? "" : fmt::format("\n[{}]\n{}", name_, lines_);
  }

 private:
  std::string_view name_;
  std::string lines_;
};

std::string toml_of_path(const std::filesystem::path& path, const std::filesystem::path& output) {
  if (path.is_absolute()) return toml_of(path.string());
  const auto folder = std::filesystem::absolute(output).parent_path();
  const auto relative =
      std::filesystem::proximate(std::filesystem::absolute(path).parent_path(), folder);
  return toml_of((relative / path.filename()).string());
}

std::string toml_of_system(const Structure& structure) {
  std::string cell, atoms;
  for (int i = 0; i < 3; ++i) {
    const Vector3 v = structure.cell.vectors().col(i) / units::angstrom;
    cell += fmt::format("  [{:.10f}, {:.10f}, {:.10f}],\n", v[0], v[1], v[2]);
  }
  std::vector<double> masses;
  std::array<std::vector<std::size_t>, 4> fixed;  // along each axis alone, and along all
  for (const Atom& atom : structure.atoms) {
    const Vector3 r = atom.position / units::angstrom;
    atoms += fmt::format("{:2} {:15.10f} {:15.10f} {:15.10f}\n", species_name(atom.species()), r[0],
                         r[1], r[2]);
    masses.push_back(mass_of(atom));
    const bool is_held = std::ranges::count(atom.fixed, true) == 3;
    for (int axis = 0; axis < 4; ++axis) {
      if (axis == 3 ? is_held : atom.fixed[axis] && !is_held) fixed[axis].push_back(masses.size());
    }
  }
  TomlSection system("system");
  system.set_text("cell", fmt::format("[\n{}]", cell));
  system.set_text("atoms", fmt::format("\"\"\"\n{}\"\"\"", atoms));
  for (int axis = 0; axis < 4; ++axis) {
    if (!fixed[axis].empty())
      system.set(std::array{"fixed_x", "fixed_y", "fixed_z", "fixed"}[axis], fixed[axis]);
  }
  if (std::ranges::any_of(structure.atoms, &Atom::mass)) system.set("masses", masses);
  return system.text().substr(1);
}

void add_kpoints(const Calculation& calculation, TomlSection& section) {
  const BasisSettings& basis = calculation.basis;
  if (const auto grid = grid_of(basis.kpoints, has_time_reversal(calculation.structure));
      grid && basis.unweighted_kpoints.empty()) {
    if (!is_isolated(calculation.model)) section.set("kpoints", grid->divisions);
    if (!grid->shift.isZero(0)) section.set("kshift", grid->shift);
    return;
  }
  std::string rows;
  for (const auto& [k, weight] : basis.kpoints)
    rows += fmt::format("  [{}, {}, {}, {}],\n", k[0], k[1], k[2], weight);
  for (const Vector3& k : basis.unweighted_kpoints)
    rows += fmt::format("  [{}, {}, {}, 0],\n", k[0], k[1], k[2]);
  section.set_text("kpoints", fmt::format("[\n{}]", rows));
}

void add_spin(const Calculation& calculation, TomlSection& section) {
  const Electrons& electrons = calculation.electrons;
  if (electrons.find_multiplicity && !electrons.multiplicity)
    section.set_text("multiplicity", "\"auto\"");
  else if (!electrons.multiplicity && is_unpolarized(calculation))
    section.set("spin_polarized", false);
  std::vector<double> moments;
  for (const Atom& atom : calculation.structure.atoms) moments.push_back(atom.moment);
  if (has_time_reversal(calculation.structure)) {
    if (std::ranges::any_of(moments, std::identity())) section.set("moments", moments);
    return;
  }
  std::string rows;
  for (const Atom& atom : calculation.structure.atoms)
    rows += fmt::format("  {},\n", toml_of(moment_vector(atom)));
  section.set_text("moments", fmt::format("[\n{}]", rows));
}

/// Empty if it has no value.
std::string toml_of_setting(const Setting& setting, const std::filesystem::path& output) {
  const double doubtful = setting.key == "ecut"    ? doubtful_ecut
                          : setting.key == "width" ? doubtful_width
                                                   : HUGE_VAL;
  std::string text;
  visit_place(setting.place, [&]<class T>(const auto& member, const T& /*sample*/) {
    const std::optional<T> value = member;
    if (!value) return;
    if constexpr (std::is_same_v<T, std::filesystem::path>)
      text = value->empty() ? "" : toml_of_path(*value, output);
    else if constexpr (std::is_same_v<T, double>)
      text = *value >= doubtful ? toml_of(fmt::format("{} Ha", *value))
                                : toml_of(*value / setting.unit.size);
    else
      text = toml_of(*value);
  });
  return text;
}

/// Those that differ from their defaults, and those that a reader would otherwise choose.
std::string toml_of_settings(Deck deck, const std::filesystem::path& output) {
  Deck defaults;
  DeckOverrides none;
  const bool is_smeared = deck.calculation.electrons.smearing != Smearing::none;
  const std::vector<Section> sections = settings_of(deck, none),
                             usual = settings_of(defaults, none);
  std::string text;
  for (std::size_t s = 0; s < sections.size(); ++s) {
    TomlSection section(sections[s].name);
    for (std::size_t i = 0; const Setting& setting : sections[s].settings) {
      const std::string value = toml_of_setting(setting, output);
      const bool is_unusual = value != toml_of_setting(usual[s].settings[i++], output);
      if (setting.key == "width"
              ? is_smeared
              : is_unusual || lists_word("xc boundary dispersion smearing", setting.key))
        section.set_text(setting.key, value);
    }
    if (sections[s].name == "basis") add_kpoints(deck.calculation, section);
    if (sections[s].name == "electrons") add_spin(deck.calculation, section);
    text += section.text();
  }
  return text;
}

std::string toml_of_pseudopotentials(const Pseudopotentials& pseudopotentials,
                                     const std::filesystem::path& output) {
  TomlSection section("pseudopotentials");
  for (const auto& [species, pseudo] : pseudopotentials) {
    const std::string entry = toml_of(pseudo.source.substr(0, pseudo.source.find(" in ")));
    const bool is_of_table =
        pseudo.source != pseudo.file && lowercase(pseudo.source).starts_with("gth");
    const std::string file = pseudo.file.empty() ? "" : toml_of_path(pseudo.file, output);
    section.set_text(species_name(species),
                     file.empty()  ? entry
                     : is_of_table ? fmt::format("{{ file = {}, name = {} }}", file, entry)
                                   : file);
  }
  return section.text();
}

}  // namespace

bool is_unpolarized(const Calculation& calculation) {
  const Electrons& electrons = calculation.electrons;
  return !electrons.spin_polarized && !electrons.find_multiplicity &&
         !electrons.find_magnetic_order && !electrons.magnetization &&
         std::ranges::none_of(calculation.structure.atoms, &Atom::moment);
}

std::string toml_of_physics(const Calculation& calculation, const std::filesystem::path& output) {
  Deck deck;
  deck.calculation = calculation;
  return toml_of_settings(deck, output) +
         toml_of_pseudopotentials(calculation.pseudopotentials, output);
}

// A grid that was given is given up as in a relaxation: when it no longer holds the density.
void move_to(const Structure& structure, Calculation& calculation) {
  std::optional<GridShape>& grid = calculation.basis.fft_grid;
  if (grid && structure.cell.vectors() != calculation.structure.cell.vectors() &&
      !holds_density(*grid, structure.cell, calculation.basis.ecut))
    grid.reset();
  calculation.structure = structure;
}

std::string toml_deck_with(const Deck& deck, const Structure& structure,
                           const std::filesystem::path& output) {
  Deck moved = deck;
  move_to(structure, moved.calculation);
  return toml_of_system(structure) + toml_of_settings(moved, output) +
         toml_of_pseudopotentials(moved.calculation.pseudopotentials, output);
}

}  // namespace orthowave::detail
