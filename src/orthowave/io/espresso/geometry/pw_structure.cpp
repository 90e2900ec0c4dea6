#include "orthowave/io/espresso/geometry/pw_structure.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "orthowave/io/espresso/geometry/pw_lattice.hpp"
#include "orthowave/io/espresso/geometry/pw_space_group.hpp"
#include "orthowave/io/pseudopotentials.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// celldm(1 … 6), from themselves or from A, B, C and the cosines.
std::array<double, 6> read_celldm(Namelists& namelists, int ibrav) {
  const auto number = [&](const std::string& key) {
    const auto value = namelists.take(key);
    return value ? value->number(-1, limits::cell_side) : 0;
  };
  std::array<double, 6> celldm{};
  for (int i = 0; i < 6; ++i) celldm[i] = number(fmt::format("celldm({})", i + 1));
  const auto side = namelists.take("a");
  const double a = side ? side->number(0, limits::cell_side) : 0;
  const std::array<double, 5> rest = {number("b"), number("c"), number("cosbc"), number("cosac"),
                                      number("cosab")};
  if (a == 0) return celldm;
  if (celldm[0] != 0) side->fail("give celldm or A, not both");
  const auto [b, c, bc, ac, ab] = rest;
  return {a * units::angstrom, b / a, c / a, ibrav == 14 ? bc : ab, ac, ab};
}

PwCell read_pw_cell(Namelists& namelists, const PwCards& cards, DeckDraft& draft) {
  const auto ibrav = namelists.take("ibrav");
  if (!ibrav) throw InputError(fmt::format("{}: &system needs ibrav", draft.file));
  const int number = ibrav->integer(-99, 99);
  const std::array<double, 6> celldm = read_celldm(namelists, number);
  const double a = celldm[0] != 0 || number != 0 ? celldm[0] : cards.alat.value_or(0);
  if (cards.alat && std::abs(*cards.alat - a) > 1e-4)
    draft.deck.notes.push_back(
        warning("as in pw.x, celldm(1) or A counts, and not the alat after CELL_PARAMETERS"));
  const std::string place = ibrav->place.place();
  if (number != 0) {
    const auto lattice =
        bravais_lattice(number, {celldm[1], celldm[2], {celldm[3], celldm[4], celldm[5]}});
    if (!lattice) ibrav->fail("there is no such lattice");
    if (cards.cell) ibrav->fail("CELL_PARAMETERS needs ibrav = 0");
    if (a <= 0) ibrav->fail("this lattice needs celldm(1) or A");

    return {checked_cell(a * *lattice, place), a, number};
  }
  if (!cards.cell) ibrav->fail("the cell must follow in CELL_PARAMETERS");
  const bool in_alat = cards.cell_unit == "alat" || (cards.cell_unit.empty() && a > 0);
  if (in_alat != (a > 0))
    ibrav->fail("give celldm(1) or A exactly when CELL_PARAMETERS is in alat");
  const double unit = in_alat ? a : cards.cell_unit == "angstrom" ? units::angstrom : 1;
  const Cell cell = checked_cell(unit * *cards.cell, place);
  draft.geometry.rounding.cell = unit * cards.cell_rounding;
  return {cell, in_alat ? a : cell.vectors().col(0).norm(), 0};
}

Pseudopotential read_species_file(const PwSpecies& species,
                                  const std::vector<std::filesystem::path>& folders,
                                  const std::filesystem::path& family, bool wants_spin_orbit) {
  std::string tried;
  for (const std::filesystem::path& folder : folders) {
    std::error_code error;
    if (std::filesystem::is_regular_file(folder / species.file, error))
      return read_pseudopotential(folder / species.file);
    tried.append(tried.empty() ? "" : " or ") += folder.empty() ? "." : folder.string();
  }
  if (!family.empty())
    return find_pseudopotential(family, read_element(species.place, species.label),
                                wants_spin_orbit);
  species.place.fail(fmt::format("{} is not in {}: set pseudo_dir", quote(species.file), tried));
}

}  // namespace

PwCell read_pw_geometry(Namelists& namelists, PwCards& cards, DeckDraft& draft) {
  const std::optional<PwSpaceGroup> group = read_pw_space_group(namelists, cards, draft.file);
  PwCell lattice = group ? group->fill_cell(read_celldm(namelists, group->ibrav), cards)
                         : read_pw_cell(namelists, cards, draft);
  Geometry& geometry = draft.geometry;
  geometry.cell = lattice.cell;
  const std::string& name = cards.position_unit;
  geometry.rounding.is_fractional = name == "crystal";
  const double unit = name == "alat" ? lattice.alat : name == "angstrom" ? units::angstrom : 1;
  const Matrix3 axes =
      name == "crystal" ? lattice.cell.vectors() : Matrix3(unit * Matrix3::Identity());
  for (const PwAtom& atom : cards.atoms) {
    geometry.atoms.push_back(
        {0, axes * atom.coordinates.value, 0, atom.fixed, cards.species[atom.species].mass});
    geometry.rounding.positions.emplace_back(unit * atom.coordinates.rounding);
  }
  return lattice;
}

std::vector<std::filesystem::path> pw_pseudo_folders(Namelists& namelists,
                                                     const std::filesystem::path& input) {
  if (const auto value = namelists.take("pseudo_dir")) {
    const std::filesystem::path folder(trim(value->text));
    if (folder.is_absolute() || !input.has_parent_path()) return {folder};
    return {folder, input.parent_path() / folder};
  }
  std::vector<std::filesystem::path> folders;
  if (const char* folder = std::getenv("ESPRESSO_PSEUDO")) folders.emplace_back(folder);
  if (const char* home = std::getenv("HOME"))
    folders.push_back(std::filesystem::path(home) / "espresso/pseudo");
  folders.push_back(input.parent_path());
  folders.emplace_back("/usr/share/espresso/pseudo");  // where Debian's pw.x looks
  return folders;
}

void read_pw_species(const PwCards& cards, const std::vector<std::filesystem::path>& folders,
                     const std::filesystem::path& family,
                     const std::vector<std::string>& distinctions, DeckDraft& draft) {
  std::map<int, std::string> marks;  // of each species
  Pseudopotentials& pseudopotentials = draft.deck.calculation.pseudopotentials;
  std::vector<Atom> kinds(cards.species.size());
  for (std::size_t i = 0; i < cards.atoms.size(); ++i) {
    const std::size_t index = cards.atoms[i].species;
    Atom& kind = kinds[index];
    if (kind.element == 0) {
      const Pseudopotential pseudo = read_species_file(cards.species[index], folders, family,
                                                       draft.deck.calculation.model.spin_orbit);
      kind.element = pseudo.element;
      // An element's second kind gets the label 2.
      const std::string mark = pseudo.source + distinctions[index];
      while (marks.try_emplace(kind.species(), mark).first->second != mark)
        kind.label = std::max(2, kind.label + 1);
      pseudopotentials.try_emplace(kind.species(), pseudo);
    }
    draft.geometry.atoms[i].element = kind.element;
    draft.geometry.atoms[i].label = kind.label;
  }
}

}  // namespace orthowave::detail
