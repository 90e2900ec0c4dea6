#include "orthowave/io/structures/atom_lines.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <cctype>

#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// As Gaussian, ORCA, Psi4, PySCF, NWChem and Q-Chem mark an atom that has only basis functions.
bool is_ghost_label(std::string_view label) {
  const std::string name = lowercase(label);
  const auto has = [&](const char* mark) { return name.find(mark) != std::string::npos; };
  return has("bq") || has("ghost") || name.starts_with("gh") || name.ends_with("_gh") ||
         name.ends_with("-gh") || name.starts_with('@') || name.starts_with("x-") || has(":");
}

/// Force fields name the kinds of H, C, N, O, P and S with a second letter, all in one case.
bool may_be_atom_type(std::string_view label, int element) {
  const std::string_view symbol = element_symbol(element);
  return symbol.size() == 2 && std::isalpha(static_cast<unsigned char>(label[0])) != 0 &&
         !label.starts_with(symbol) &&
         std::string_view("HCNOPS").find(symbol[0]) != std::string_view::npos;
}

std::string unknown_element(std::string_view label) {
  return fmt::format("unknown element {}: give a symbol such as C or Cl, or an atomic number",
                     quote(label));
}

}  // namespace

std::optional<int> element_of_label(std::string_view label) {
  if (const auto number = parse_number(label)) {
    const bool valid = *number >= 1 && *number <= element_count && *number == std::floor(*number);
    return valid ? std::optional(static_cast<int>(*number)) : std::nullopt;
  }
  const auto end = std::ranges::find_if_not(label, [](unsigned char c) { return std::isalpha(c); });
  const std::string_view letters(label.begin(), end);
  if (letters == "D" || letters == "T") return 1;
  return find_element(letters);
}

int number_of_label(std::string_view label) {
  const std::size_t digits = label.find_first_of("0123456789");
  if (digits == 0 || digits == std::string_view::npos || label.size() > digits + 6) return 0;
  return parse_integer(label.substr(digits)).value_or(0);
}

int read_element(const Lines& lines, std::string_view label) {
  if (const auto element = element_of_label(label)) return *element;
  lines.fail(unknown_element(label));
}

Vector3 read_vector(const Lines& lines, const Words& words, std::size_t first,
                    std::string_view what) {
  if (words.size() < first + 3) lines.fail(fmt::format("expected three numbers for {}", what));
  Vector3 vector;
  for (int axis = 0; axis < 3; ++axis) vector[axis] = lines.number(words[first + axis], what);
  return vector;
}

Written read_written(const Lines& lines, const Words& words, std::size_t first,
                     std::string_view what) {
  return {
      read_vector(lines, words, first, what),
      {rounding_of(words[first]), rounding_of(words[first + 1]), rounding_of(words[first + 2])}};
}

double mass_of_label(std::string_view label) {
  if (element_of_label(label) != 1) return 0;
  return label[0] == 'D' ? isotope_mass(1, 2) : label[0] == 'T' ? isotope_mass(1, 3) : 0;
}

double read_isotope(const Lines& lines, std::string_view word, int element) {
  if (parse_integer(word))
    return isotope_mass(element, lines.integer(word, "an isotope", element, 300));
  const double mass = lines.number(word, "a mass");
  if (!(mass > 0)) lines.fail("a mass must be positive");
  return mass;
}

Atom* AtomList::add(const std::string& place, std::string_view label, const Written& position) {
  if (atoms_.size() + translations_.size() == limits::atoms)
    throw InputError(fmt::format("{}: more than {} atoms", place, limits::atoms));
  if (is_translation_label(label)) {
    translations_.push_back(position);
    last_place_ = place;
    return nullptr;
  }
  if (is_ghost_label(label)) {
    ++ghosts_;
    return nullptr;
  }
  const auto element = element_of_label(label);
  if (!element) throw InputError(fmt::format("{}: {}", place, unknown_element(label)));
  if (may_be_atom_type(label, *element))
    doubts_.push_back({atoms_.size(), place, std::string(label)});
  roundings_.push_back(position.rounding);
  labels_.push_back(number_of_label(label));
  return &atoms_.emplace_back(
      Atom{.element = *element, .position = position.value, .mass = mass_of_label(label)});
}

void AtomList::check(const Doubt& doubt) const {
  const Atom& atom = atoms_[doubt.atom];
  const std::string_view symbol = element_symbol(atom.element);
  const int plain = *find_element(symbol.substr(0, 1));
  // No real bond is this short beside the radii, and helium and neon make none at all.
  const bool is_noble = symbol == "He" || symbol == "Ne";
  const double own = covalent_radius(is_noble ? plain : atom.element);
  const double shortest = is_noble ? 1.15 : 0.72;
  for (const Atom& other : atoms_) {
    const double distance = (other.position - atom.position).norm();
    if (&other == &atom || distance >= shortest * (own + covalent_radius(other.element))) continue;
    throw InputError(fmt::format(
        "{}: the label {} spells {}, but the atom is only {:.2f} Å from another. If it is a force "
        "field's name for {}, write {}; if not, write {}",
        doubt.place, quote(doubt.label), symbol, distance / units::angstrom, symbol[0], symbol[0],
        symbol));
  }
}

void AtomList::move_into(Geometry& geometry) {
  for (const Doubt& doubt : doubts_) check(doubt);
  geometry.atoms = std::move(atoms_);
  geometry.rounding.positions = std::move(roundings_);
  geometry.labels = std::move(labels_);
  if (ghosts_ > 0) {
    geometry.notes.push_back(
        fmt::format("{} ghost atom{} left out: plane waves have no superposition error to correct",
                    ghosts_, ghosts_ > 1 ? "s are" : " is"));
  }
  if (!translations_.empty()) set_periodic_vectors(geometry, translations_, last_place_);
}

Geometry parse_atom_list(Lines lines, double unit) {
  AtomList atoms;
  while (!lines.done()) {
    const Words words = lines.words("an element and three coordinates", 4);
    if (words.size() > 4) lines.fail("expected just an element and three coordinates on each line");
    atoms.add(lines.place(), words[0], unit * read_written(lines, words, 1, "a position"));
  }
  Geometry geometry;
  atoms.move_into(geometry);
  return geometry;
}

bool is_atom_line(const Words& words) {
  return words.size() >= 4 && (element_of_label(words[0]) || is_ghost_label(words[0])) &&
         std::all_of(words.begin() + 1, words.begin() + 4, parse_number);
}

bool is_translation_label(std::string_view label) { return lowercase(label) == "tv"; }

std::optional<int> parse_integer(std::string_view word) {
  const auto value = parse_number(word);
  if (!value || word.size() > 9 || word.find_first_not_of("+-0123456789") != std::string_view::npos)
    return std::nullopt;
  return static_cast<int>(*value);
}

void set_periodic_vectors(Geometry& geometry, const std::vector<Written>& periodic,
                          std::string_view place) {
  constexpr double vacuum = 12 * units::angstrom;
  if (periodic.size() > 3)
    throw InputError(fmt::format("{}: a cell has at most three vectors", place));
  std::vector<Vector3> vectors;
  for (const Written& vector : periodic) {
    geometry.rounding.cell.col(std::ssize(vectors)) = vector.rounding;
    vectors.push_back(vector.value);
  }
  if (vectors.size() < 3 && !geometry.atoms.empty()) {
    geometry.notes.push_back(
        fmt::format("only {} of the axes are periodic: the others get {:g} Å of vacuum",
                    vectors.size(), vacuum / units::angstrom));
  }
  while (vectors.size() < 3) {
    const Vector3 across = vectors.size() == 1 ? vectors[0].unitOrthogonal()
                                               : vectors[0].cross(vectors[1]).normalized();
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (const Atom& atom : geometry.atoms) {
      low = std::min(low, across.dot(atom.position));
      high = std::max(high, across.dot(atom.position));
    }
    vectors.emplace_back((high - low + vacuum) * across);
  }
  geometry.cell = checked_cell((Matrix3() << vectors[0], vectors[1], vectors[2]).finished(), place);
  geometry.periodic = true;
}

std::size_t frame_index(std::size_t count, std::optional<int> frame, std::string_view file,
                        std::vector<std::string>& notes) {
  if (count == 0) throw InputError(fmt::format("{}: the file has no atoms", file));
  if (!frame && count > 1)
    notes.push_back(fmt::format("{} has {} frames: the last is used", file, count));
  const long wanted = frame.value_or(-1);
  if (wanted == 0 || static_cast<std::size_t>(std::abs(wanted)) > count)
    throw NoSuchFrame(
        fmt::format("{}: there is no frame {}: they run from 1 to {}", file, wanted, count), count);
  return wanted > 0 ? wanted - 1 : count + wanted;
}

Approach closest_approach(const std::vector<Atom>& atoms, const std::optional<Cell>& cell) {
  Approach closest;
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    for (std::size_t j = 0; j < i + (cell ? 1 : 0); ++j) {
      const int a = atoms[j].element, b = atoms[i].element;
      const Vector3 arm = atoms[i].position - atoms[j].position;
      const double distance = i == j ? cell->vectors().colwise().norm().minCoeff()
                                     : (cell ? cell->wrapped(arm) : arm).norm();
      const double share = distance / (covalent_radius(a) + covalent_radius(b));
      if (share < closest.share) closest = {share, distance, j, i};
    }
  }
  return closest;
}

Cell checked_cell(const Matrix3& vectors, std::string_view place) {
  try {
    const Cell cell(vectors);
    const Vector3 sides = vectors.colwise().norm();
    if (sides.minCoeff() >= 0.5 && sides.maxCoeff() <= limits::cell_side) return cell;
    throw InputError(fmt::format(
        "the cell has sides of {:.4g}, {:.4g} and {:.4g} bohr, outside 0.5 … {}: check the units",
        sides[0], sides[1], sides[2], limits::cell_side));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", place, error.what()));
  }
}

}  // namespace orthowave::detail
