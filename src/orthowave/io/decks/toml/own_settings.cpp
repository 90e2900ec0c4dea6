#include "orthowave/io/decks/toml/own_settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/io/decks/toml/toml_system.hpp"
#include "orthowave/io/decks/toml/toml_writer.hpp"

namespace orthowave::detail {
namespace {

void erase_keys(toml::table& settings, const char* section,
                std::initializer_list<const char*> keys) {
  for (const char* key : keys) {
    if (toml::table* table = settings[section].as_table()) table->erase(key);
  }
}

/// Returns whether there were any.
bool erase_built_in_pseudopotentials(toml::table& settings) {
  toml::table* const named = settings["pseudopotentials"].as_table();
  if (!named) return false;
  const std::size_t count = named->size();
  for (auto entry = named->begin(); entry != named->end();) {
    const std::string name = entry->second.value_or(std::string());
    const bool is_built_in = name.starts_with("GTH-") && name.find_first_of("./") == name.npos;
    entry = is_built_in ? named->erase(entry) : std::next(entry);
  }
  return named->size() < count;
}

void erase_stale_settings(Replaced replaced, toml::table& settings, DeckDraft& draft) {
  const std::string composition = formula_of(draft.geometry.atoms);
  const bool has_other_atoms = settings["atoms"].value_or(composition) != composition;
  if (has_other_atoms) {
    draft.deck.notes.emplace_back(
        "the file's settings were for other atoms, so only its model is taken");
    settings.erase("basis");
    settings.erase("electrons");
  }
  if (replaced.pseudopotentials) settings.erase("pseudopotentials");
  if (replaced.functional || has_other_atoms)
    replaced.pseudopotentials |= erase_built_in_pseudopotentials(settings);
  if (replaced.functional)
    erase_keys(settings, "model",
               {"xc", "dispersion", "three_body", "d2_scale", "exact_exchange", "screening"});
  if (replaced.pseudopotentials) erase_keys(settings, "basis", {"ecut", "ecutrho", "fft_grid"});
  if (replaced.cell || has_other_atoms) {
    erase_keys(settings, "model", {"boundary", "q_grid"});
    erase_keys(settings, "basis", {"kpoints", "kshift", "fft_grid"});
  }
}

}  // namespace

Geometry geometry_of(const Calculation& calculation, const Structure& structure,
                     const std::filesystem::path& output) {
  const Electrons& electrons = calculation.electrons;
  Geometry geometry{.atoms = structure.atoms,
                    .cell = structure.cell,
                    .periodic = !is_isolated(calculation.model),
                    .charge = electrons.charge,
                    .multiplicity = electrons.multiplicity};
  if (!geometry.multiplicity && electrons.width > 0 && is_unpolarized(calculation))
    geometry.multiplicity = 1;

  Calculation moved = calculation;
  move_to(structure, moved);
  toml::table settings = toml::parse(toml_of_physics(moved, output));
  // These stand beside the settings, where other programs see them.
  erase_keys(settings, "electrons", {"charge", "multiplicity", "moments"});
  if (!electrons.spin_polarized) erase_keys(settings, "electrons", {"spin_polarized"});
  settings.insert("atoms", formula_of(structure.atoms));
  settings.is_inline(true);
  std::ostringstream text;
  text << toml::toml_formatter(settings, toml::format_flags::allow_literal_strings |
                                             toml::format_flags::allow_unicode_strings);
  geometry.settings = text.str();
  std::ranges::replace(geometry.settings, '\n', ' ');
  return geometry;
}

void take_own_settings(const std::filesystem::path& path, const Replaced& replaced,
                       DeckDraft& draft) {
  toml::table document = parse_toml("orthowave = " + draft.geometry.settings, path);
  const TomlValue root = TomlValue(&document, "")["orthowave"];
  if (!root.is_table()) root.reject("a table");
  erase_stale_settings(replaced, *document["orthowave"].as_table(), draft);
  read_sections(root, draft);
  read_pseudopotentials_section(root["pseudopotentials"], draft);
  draft.stated.cutoff = false;
  if (!replaced.functional)
    draft.deck.notes.emplace_back("the file carries the settings of the run that wrote it");
}

}  // namespace orthowave::detail
