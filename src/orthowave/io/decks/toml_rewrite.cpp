// A deck with another structure. What a geometry file had said moves into the deck.
#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/decks/toml_value.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

std::string toml_deck_with(const Deck& deck, const std::filesystem::path& path,
                           const Structure& structure) {
  std::string cell, atoms, fixed;
  toml::array moments;
  for (int i = 0; i < 3; ++i) {
    const Vector3 v = structure.cell.vectors().col(i) / units::angstrom;
    cell += fmt::format("  [{:.10f}, {:.10f}, {:.10f}],\n", v[0], v[1], v[2]);
  }
  for (const Atom& atom : structure.atoms) {
    const Vector3 r = atom.position / units::angstrom;
    atoms += fmt::format("{:2} {:15.10f} {:15.10f} {:15.10f}\n", element_symbol(atom.element), r[0],
                         r[1], r[2]);
    moments.push_back(atom.moment);
    const auto held = std::ranges::count(atom.fixed, true);
    if (held == 3) fixed += fmt::format("{}{}", fixed.empty() ? "" : ", ", moments.size());
    if (held % 3 != 0)
      throw InputError(
          fmt::format("{}: a deck cannot list atoms that are fixed in part: name the new structure "
                      "*.xyz or *.vasp",
                      path.string()));
  }

  toml::table rest = parse_toml(deck.text, path);
  rest.erase("system");
  const auto set = [&](const char* section, const char* key, const auto& value) {
    rest.emplace<toml::table>(section).first->second.as_table()->insert(key, value);
  };
  const Electrons& electrons = deck.calculation.electrons;
  set("model", "boundary", std::string(to_string(deck.calculation.model.boundary)));
  if (electrons.charge != 0) set("electrons", "charge", electrons.charge);
  if (electrons.multiplicity) set("electrons", "multiplicity", *electrons.multiplicity);
  if (std::ranges::any_of(structure.atoms, &Atom::moment)) set("electrons", "moments", moments);

  std::ostringstream text;
  text << "[system]\ncell = [\n" << cell << "]\natoms = \"\"\"\n" << atoms << "\"\"\"\n";
  if (!fixed.empty()) text << "fixed = [" << fixed << "]\n";
  text << '\n' << rest << '\n';
  return text.str();
}

}  // namespace orthowave::detail
