// VASP's POSCAR and CONTCAR: a title, a scale, the cell, the species, their counts, the positions.
// An XDATCAR repeats the positions, or all of it, for each frame.
#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

std::size_t leading_numbers(const Words& words) {
  return std::ranges::find_if_not(words, [](auto w) { return parse_number(w).has_value(); }) -
         words.begin();
}

/// All above the positions.
struct PoscarHead {
  Lines at_title;
  Cell cell = {};
  Matrix3 rounding = {};
  Vector3 scale = {};  ///< bohr for each Cartesian unit of the file
  std::vector<Atom> atoms = {};
};

/// The scale is one factor, one for each axis, or, if negative, the cell's volume.
void read_poscar_cell(Lines& lines, PoscarHead& head) {
  const Words words = lines.words("the scale");
  const bool per_axis = leading_numbers(words) >= 3;
  Vector3 scale = per_axis ? read_vector(lines, words, 0, "the scale")
                           : Vector3::Constant(lines.number(words[0], "the scale"));
  if (per_axis && scale.minCoeff() <= 0) lines.fail("three scale factors must all be positive");
  Matrix3 vectors;
  for (int i = 0; i < 3; ++i) {
    const Written vector = read_written(lines, lines.words("the cell"), 0, "a cell vector");
    vectors.col(i) = vector.value;
    head.rounding.col(i) = vector.rounding;
  }
  if (scale[0] < 0) {
    scale.setConstant(std::cbrt(-scale[0] / std::abs(vectors.determinant())));
  }
  head.scale = scale * units::angstrom;
  head.cell = checked_cell(head.scale.asDiagonal() * vectors, lines.place());
  head.rounding = head.scale.asDiagonal() * head.rounding;
}

/// The atoms without their positions. VASP 4 files have no line of species, and name them in the
/// title.
std::vector<Atom> read_poscar_species(Lines& lines, std::string_view title) {
  Words species = lines.words("the species");
  Words counts = species;
  const bool named = leading_numbers(species) == 0;
  if (named) counts = lines.words("the number of atoms of each species");
  counts.resize(leading_numbers(counts));
  if (!named) {
    species = lines.split(title);
    species.resize(counts.size());
    const auto is_symbol = [](auto word) { return !parse_number(word) && element_of_label(word); };
    if (!std::ranges::all_of(species, is_symbol)) {
      lines.fail("the file names no elements: add a line of symbols above these counts");
    }
  }
  if (species.size() != counts.size()) {
    lines.fail(fmt::format("there are {} species but {} counts", species.size(), counts.size()));
  }
  std::vector<Atom> atoms;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const int count = lines.integer(counts[i], "a number of atoms", 0, limits::atoms);
    if (atoms.size() + count > limits::atoms)
      lines.fail(fmt::format("more than {} atoms", limits::atoms));
    atoms.insert(atoms.end(), count,
                 {.element = read_element(lines, species[i]), .mass = mass_of_label(species[i])});
  }
  return atoms;
}

PoscarHead read_poscar_head(Lines& lines) {
  PoscarHead head{lines};
  const std::string_view title = lines.line("the title");
  read_poscar_cell(lines, head);
  head.atoms = read_poscar_species(lines, title);
  return head;
}

/// VASP's flags hold an atom along the cell vectors, and Atom::fixed along x, y and z.
std::array<bool, 3> read_poscar_flags(const Lines& lines, const Words& words, const Cell& cell) {
  std::array<bool, 3> fixed = {true, true, true};
  int free_vectors = 0;
  for (int i = 0; i < 3; ++i) {
    const auto free = parse_logical(words[3 + i]);
    if (!free)
      lines.fail(fmt::format("selective dynamics takes T or F, not {}", quote(words[3 + i])));
    if (!*free) continue;
    ++free_vectors;
    for (int axis = 0; axis < 3; ++axis) {
      if (std::abs(cell.vectors()(axis, i)) > 1e-6) fixed[axis] = false;
    }
  }
  if (std::ranges::count(fixed, false) != free_vectors) {
    lines.fail(
        "these flags hold the atom along a direction that is not x, y or z: make all three T or "
        "all F");
  }
  return fixed;
}

/// After the title come a scale and three lines of just three numbers. An XYZ atom has an element.
bool starts_poscar_head(Lines lines) {
  if (lines.done()) return false;
  lines.line("");
  for (int row = 0; row < 4; ++row) {
    if (lines.done()) return false;
    const std::size_t numbers = leading_numbers(lines.words(""));
    if (numbers != 3 && (row > 0 || numbers != 1)) return false;
  }
  return true;
}

bool looks_like_poscar(std::string_view text) { return starts_poscar_head(Lines(text, "", "#!")); }

Geometry read_poscar_positions(Lines& lines, const PoscarHead& head) {
  // Only the first letter of these lines counts.
  std::string mode = lowercase(lines.words("Direct or Cartesian")[0]);
  const bool selective = mode[0] == 's';
  if (selective) mode = lowercase(lines.words("Direct or Cartesian")[0]);
  if (parse_number(mode)) lines.fail("expected Direct or Cartesian above the positions");
  const bool cartesian = mode[0] == 'c' || mode[0] == 'k';
  const Matrix3 axes = cartesian ? Matrix3(head.scale.asDiagonal()) : head.cell.vectors();

  Geometry geometry{.atoms = head.atoms, .cell = head.cell, .periodic = true};
  geometry.rounding.cell = head.rounding;
  geometry.rounding.is_fractional = !cartesian;
  for (int number = 0; Atom & atom : geometry.atoms) {
    const Words words =
        lines.words(fmt::format("the position{} of atom {} of {}",
                                selective ? " and three flags" : "", ++number, head.atoms.size()),
                    selective ? 6 : 3);
    const Written position = read_written(lines, words, 0, "a position");
    atom.position = axes * position.value;
    geometry.rounding.positions.push_back(cartesian ? axes * position.rounding : position.rounding);
    if (selective) atom.fixed = read_poscar_flags(lines, words, head.cell);
  }
  if (Lines ahead = lines; !ahead.done() && leading_numbers(ahead.split(ahead.line(""))) >= 3)
    ahead.fail(fmt::format("more positions follow than the {} that the counts announce",
                           head.atoms.size()));
  return geometry;
}

/// Moves on to the positions of an XDATCAR's next frame, if there is one. What else follows the
/// positions is velocities, or values on a grid.
bool find_next_poscar_frame(Lines& lines, PoscarHead& head) {
  if (lines.done()) return false;
  const Words next = Lines(lines).words("");
  if (next.size() > 1 && lowercase(next[1]).starts_with("config")) return true;
  if (leading_numbers(next) == 3 || !starts_poscar_head(lines)) return false;
  Lines ahead = lines;
  for (int row = 0; row < 5; ++row) ahead.words("");
  if (ahead.done() || leading_numbers(ahead.words("")) > 0) return false;  // it names no species
  head = read_poscar_head(lines);
  return true;
}

Geometry read_poscar_frame(Lines at_head, Lines at_positions) {
  PoscarHead head = read_poscar_head(at_head);
  Geometry geometry = read_poscar_positions(at_positions, head);
  const std::string_view title = head.at_title.line("");
  read_own_record(title, head.at_title, geometry);
  return geometry;
}

Frames split_poscar(std::string_view text, std::string_view file) {
  Lines lines(text, file, "#!");
  PoscarHead head = read_poscar_head(lines);
  Frames frames;
  do {
    frames.emplace_back(
        [at_head = head.at_title, lines] { return read_poscar_frame(at_head, lines); });
    read_poscar_positions(lines, head);
  } while (find_next_poscar_frame(lines, head));
  return frames;
}

/// The atoms keep their order, so a species may come more than once.
std::string write_poscar(const Geometry& geometry) {
  const std::vector<Atom>& atoms = geometry.atoms;
  const auto row = [](const Vector3& v) {
    return fmt::format("{:17.12f} {:17.12f} {:17.12f}", v[0], v[1], v[2]);
  };
  std::string cell, species, counts, positions;
  for (int i = 0; i < 3; ++i) cell += row(geometry.cell->vectors().col(i) / units::angstrom) + "\n";
  for (auto first = atoms.begin(); first != atoms.end();) {
    const auto end = std::find_if(first, atoms.end(),
                                  [&](const Atom& atom) { return atom.element != first->element; });
    species += fmt::format(" {:>4}", element_symbol(first->element));
    counts += fmt::format(" {:4}", end - first);
    first = end;
  }
  const bool selective =
      std::ranges::any_of(atoms, [](const Atom& atom) { return atom.fixed != Atom().fixed; });
  for (const Atom& atom : atoms) {
    positions += row(geometry.cell->fractional(atom.position));
    for (int i = 0; i < 3 && selective; ++i) {
      const auto is_held = [&](int axis) {
        return atom.fixed[axis] && std::abs(geometry.cell->vectors()(axis, i)) > 1e-6;
      };
      positions += is_held(0) || is_held(1) || is_held(2) ? " F" : " T";
    }
    positions += "\n";
  }
  return fmt::format("Written by Orthowave {}{}\n1.0\n{}{}\n{}\n{}Direct\n{}",
                     record_of_state(geometry), record_of_atoms(geometry), cell, species, counts,
                     selective ? "Selective dynamics\n" : "", positions);
}

}  // namespace

const StructureFormat poscar_format{"a POSCAR",        "*.vasp poscar* contcar* xdatcar*",
                                    looks_like_poscar, parse_frame<split_poscar>,
                                    write_poscar,      split_poscar};

}  // namespace orthowave::detail
