// XYZ: a count, a comment and the atoms, for each frame. Extended XYZ has key=value pairs in the
// comment, which give the cell and name the columns.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/structures/xyz_comment.hpp"
#include "orthowave/io/structures/xyz_unit.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/io/text/unused.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

Words array_items(std::string_view value) {
  Words items;
  for (std::string_view item; items.size() < 10 && !(item = take_word(value, " \t,[]")).empty();) {
    items.push_back(item);
  }
  return items;
}

constexpr double angstrom_per_fs = units::angstrom / units::femtosecond;
/// ASE's, which goes with masses in daltons and energies in eV.
double ase_speed() { return std::sqrt(units::electronvolt / units::dalton); }

/// Results and names, which do not bear on a calculation.
constexpr std::string_view idle_xyz_columns =
    "force energ stress virial tag id z numbers type label name mol resid atomtypes "
    "spacegroup_kinds bulk_ dipole";

/// Where each quantity stands in an atom's line.
struct XyzColumns {
  std::size_t count = 4;
  std::optional<std::size_t> element = 0;
  std::optional<std::size_t> position = 1;
  std::optional<std::size_t> moment = {};
  std::optional<std::size_t> free = {};
  std::optional<std::size_t> charge = {};
  std::optional<std::size_t> mass = {};
  std::optional<std::size_t> velocity = {};
  std::optional<std::size_t> momentum = {};
  bool moment_is_vector = false;
  std::size_t free_width = 1;
  Unused unused = {};
};

/// From a list of name:type:width, such as species:S:1:pos:R:3.
XyzColumns named_columns(const Lines& lines, std::string_view properties) {
  XyzColumns columns{0, {}, {}};
  for (std::string name; !(name = lowercase(take_word(properties, ":"))).empty();) {
    take_word(properties, ":");
    const int width = lines.integer(take_word(properties, ":"), "a width in Properties", 1, 10'000);
    if (name == "species" || (!columns.element && (name == "z" || name == "numbers"))) {
      columns.element = columns.count;
    } else if ((name == "pos" || name == "positions") && width == 3) {
      columns.position = columns.count;
    } else if (name == "initial_magmoms") {
      if (width != 1 && width != 3) lines.fail("initial_magmoms must have one column or three");
      columns.moment_is_vector = width == 3;
      columns.moment = columns.count;
    } else if (width == 1 &&
               (name == "initial_charges" ||
                (!columns.charge && (name.ends_with("charges") || name.ends_with("charge"))))) {
      columns.charge = columns.count;
    } else if (name == "move_mask" && (width == 1 || width == 3)) {
      columns.free = columns.count;
      columns.free_width = width;
    } else if ((name == "masses" || name == "mass") && width == 1) {
      columns.mass = columns.count;
    } else if (width == 3 && (name == "momenta" || name.starts_with("vel"))) {
      (name == "momenta" ? columns.momentum : columns.velocity) = columns.count;
    } else if (!lists_start_of(idle_xyz_columns, name)) {
      columns.unused.add(name);
    }
    columns.count += width;
  }
  if (!columns.element || !columns.position) {
    lines.fail("Properties must name the columns species:S:1 and pos:R:3");
  }
  return columns;
}

Geometry geometry_of_comment(const Lines& lines, const CommentPairs& pairs, double unit) {
  Geometry geometry;
  if (pairs.contains("lattice")) {
    const Words items = array_items(pairs.at("lattice"));
    if (items.size() != 9) lines.fail("Lattice needs nine numbers in quotes: three cell vectors");
    Matrix3 vectors;
    for (int i = 0; i < 3; ++i) {
      const Written vector = unit * read_written(lines, items, 3 * i, "Lattice");
      vectors.col(i) = vector.value;
      geometry.rounding.cell.col(i) = vector.rounding;
    }
    if (!vectors.isZero(0)) geometry.cell = checked_cell(vectors, lines.place());
  }
  if (!pairs.contains("pbc")) return geometry;
  geometry.periodic = false;
  for (std::size_t axis = 0; const std::string_view item : array_items(pairs.at("pbc"))) {
    const auto periodic = parse_logical(item);
    if (!periodic) lines.fail(fmt::format("pbc takes T or F, not {}", quote(item)));
    *geometry.periodic |= *periodic;
    if (axis < 3) geometry.is_open[axis++] = !*periodic;
  }
  return geometry;
}

void read_xyz_atom(const Lines& lines, const Words& words, const XyzColumns& columns, double unit,
                   AtomList& atoms) {
  Atom* atom = atoms.add(lines.place(), words[*columns.element],
                         unit * read_written(lines, words, *columns.position, "a position"));
  if (!atom) return;
  if (columns.moment_is_vector)
    set_moment_vector(*atom, read_vector(lines, words, *columns.moment, "a magnetic moment"));
  else if (columns.moment)
    atom->moment = lines.number(words[*columns.moment], "a magnetic moment");
  if (columns.mass) atom->mass = lines.number(words[*columns.mass], "a mass");
  if (columns.momentum)
    atom->velocity =
        ase_speed() / mass_of(*atom) * read_vector(lines, words, *columns.momentum, "a momentum");
  else if (columns.velocity)
    atom->velocity = angstrom_per_fs * read_vector(lines, words, *columns.velocity, "a velocity");
  for (std::size_t axis = 0; columns.free && axis < 3; ++axis) {
    const auto free = parse_logical(words[*columns.free + axis % columns.free_width]);
    if (!free) lines.fail("move_mask takes T or F");
    atom->fixed[axis] = !*free;
  }
}

/// Partial charges are rounded, so a sum that is nearly whole is meant to be.
bool is_nearly_whole(double sum) { return std::abs(sum - std::round(sum)) < 0.05; }

/// For a column that gave no charge, in a file that gives none otherwise.
void check_charge_sum(double sum, bool is_named, const Lines& place) {
  if (is_named)
    place.fail(
        fmt::format("the column of charges sums to {:.3g}, which is not whole: write the "
                    "charge here, as in charge=0",
                    sum));
  if (is_nearly_whole(sum) && std::abs(sum) > 0.5 && std::abs(sum) < 4.5)
    place.fail(
        fmt::format("the fifth column sums to {0:.0f}, and may hold charges: write charge={0:.0f} "
                    "here if it does, and else charge=0",
                    sum));
}

/// A count that is one short, or a lost comment line, puts an atom where the comment belongs.
bool is_lost_atom(const Words& comment, std::string_view first_label) {
  if (!is_atom_line(comment)) return false;
  if (parse_number(comment[0])) return parse_number(first_label).has_value();
  const std::string_view label = comment[0];  // not a formula, such as H2O
  return label.find_first_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ", 2) == std::string_view::npos;
}

bool is_count_line(const Words& words) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  return std::ranges::all_of(words[0], is_digit) && (words.size() == 1 || !parse_number(words[1]));
}

/// VEC1 … VEC3 or Tv lines in a footer give the cell.
void read_xyz_footer(Lines& lines, double unit, std::size_t count, AtomList& atoms,
                     Unused& unused) {
  std::map<std::string, std::pair<std::string, Written>> numbered;
  for (bool first = true; !lines.done(); first = false) {
    Lines ahead = lines;
    const Words words = ahead.words("a footer");
    if (is_count_line(words)) break;
    lines = ahead;
    const std::string key = lowercase(words[0]);
    if (first && is_atom_line(words))
      lines.fail(
          fmt::format("more atoms follow than the {} that the count announces: correct it", count));
    if (is_translation_label(key))
      atoms.add(lines.place(), key, unit * read_written(lines, words, 1, "a cell vector"));
    else if (key == "vec1" || key == "vec2" || key == "vec3")
      numbered[key] = {lines.place(), unit * read_written(lines, words, 1, "a cell vector")};
    else
      unused.add("the lines after the atoms");
  }
  for (const auto& [key, vector] : numbered) atoms.add(vector.first, "Tv", vector.second);
}

/// What the comment means matters only if the frame `is_chosen`.
Geometry read_xyz_frame(Lines& lines, bool is_chosen) {
  const Words count_line = lines.words("the number of atoms");
  const int count =
      lines.integer(count_line[0], "the number of atoms of an XYZ file", 1, limits::atoms);
  const std::string_view comment = lines.line("the comment line");
  const Lines at_comment = lines;
  const CommentPairs pairs = comment_pairs(comment);
  const CommentUnit named_unit(comment, count_line);
  const double unit = named_unit.bohrs();
  Geometry geometry = geometry_of_comment(lines, pairs, unit);

  const bool is_extended = pairs.contains("properties");
  XyzColumns columns = is_extended ? named_columns(lines, pairs.at("properties")) : XyzColumns{};
  const std::string expected =
      fmt::format("an atom in {} columns, with its element and position", columns.count);

  AtomList atoms;
  double charge = 0;
  for (int i = 0; i < count; ++i) {
    if (lines.done()) {
      lines.fail(fmt::format("the file ends after {} of {} atoms: {}", i, count,
                             is_atom_line(lines.split(comment))
                                 ? "put a comment line, which may be blank, after the count"
                                 : "it is cut short, or the count is wrong"));
    }
    const Words words = lines.words(expected, columns.count);
    if (i == 0 && is_chosen && is_lost_atom(lines.split(comment), words[*columns.element]) &&
        !is_extended)
      at_comment.fail(
          "the comment line looks like an atom, which would be lost: put a comment "
          "line, which may be blank, above it, and correct the count");
    read_xyz_atom(lines, words, columns, unit, atoms);
    if (columns.charge) charge += lines.number(words[*columns.charge], "a charge");
    if (!is_extended && words.size() == 5) charge += parse_number(words[4]).value_or(0);
    if (words.size() > columns.count) columns.unused.add("those without a name");
  }
  Unused footer;
  read_xyz_footer(lines, unit, count, atoms, footer);
  atoms.move_into(geometry);
  columns.unused.report(at_comment.place(), "columns", geometry.notes);
  footer.report(at_comment.place(), "parts of the frame", geometry.notes);
  if (!is_chosen) return geometry;
  if (geometry.periodic == true && !geometry.cell)
    at_comment.fail(
        "pbc has a T, but there is no cell: add Lattice=\"…\", or for a molecule remove pbc");
  named_unit.check(geometry, at_comment);
  if (columns.charge && is_nearly_whole(charge)) geometry.charge = std::round(charge);
  read_charge_and_spin(comment, at_comment, geometry);
  read_own_record(comment, at_comment, geometry);
  if (!geometry.charge) check_charge_sum(charge, columns.charge.has_value(), at_comment);
  return geometry;
}

/// Atoms without a count. A title, or a charge and a multiplicity, or both may come first.
std::optional<Geometry> read_plain_atom_list(Lines lines) {
  std::optional<Lines> title;
  std::optional<std::pair<int, int>> state;
  while (!lines.done()) {
    Lines ahead = lines;
    const Words words = ahead.words("an atom");
    if (is_atom_line(words)) {
      const std::string_view comment = title ? title->line("") : "";
      const CommentUnit unit(comment, {});
      Geometry geometry = parse_atom_list(lines, unit.bohrs());
      if (title) {
        unit.check(geometry, *title);
        read_charge_and_spin(comment, *title, geometry);
      }
      if (state) std::tie(geometry.charge, geometry.multiplicity) = *state;
      return geometry;
    }
    // After "1 1", a blank line is the comment that follows a count.
    const bool has_comment = !title && parse_integer(words[0]) > 0 && !ahead.done() &&
                             trim(Lines(ahead).line("")).empty();
    if (!state && is_charge_and_multiplicity(words) && !has_comment) {
      state = {*parse_integer(words[0]), *parse_integer(words[1])};
    } else if (!state && !title && !parse_integer(words[0])) {
      title = lines;
    } else {
      break;
    }
    lines = ahead;
  }
  return std::nullopt;
}

bool looks_like_xyz(std::string_view text) {
  Lines lines(text, "");
  for (int row = 0; row < 3 && !lines.done(); ++row) {
    const Words words = lines.words("");
    if (row == 0 && parse_number(words[0])) return true;
    if (words.back().ends_with(R"(""")") || words.back().ends_with("'''")) return false;  // a deck
    if (is_atom_line(words)) return true;
    if (row == 1 && !is_charge_and_multiplicity(words)) break;
  }
  return false;
}

Frames split_xyz(std::string_view text, std::string_view file) {
  Lines lines(text, file);
  if (auto geometry = read_plain_atom_list(lines)) return {[only = *geometry] { return only; }};
  Frames frames;
  do {
    frames.emplace_back([lines] {
      Lines start = lines;
      return read_xyz_frame(start, true);
    });
    read_xyz_frame(lines, false);
  } while (!lines.done());
  return frames;
}

std::string write_xyz(const Geometry& geometry) { return xyz_frame(geometry, "", {}); }

}  // namespace

bool starts_as_xyz(std::string_view text) {
  Lines lines(text, "");
  if (lines.done() || !parse_integer(trim(lines.line(""))) || lines.done()) return false;
  lines.line("");
  return !lines.done() && is_atom_line(lines.split(lines.line("").substr(0, 1000)));
}

std::string xyz_frame(const Geometry& geometry, std::string_view results,
                      const Eigen::Matrix3Xd& forces) {
  const std::vector<Atom>& atoms = geometry.atoms;
  const bool has_moments = std::ranges::any_of(atoms, &Atom::moment);
  const bool has_vectors = std::ranges::any_of(atoms, has_direction);
  const bool has_masses = std::ranges::any_of(atoms, &Atom::mass);
  const bool has_motion = std::ranges::any_of(atoms, is_moving);
  const bool has_mask =
      std::ranges::any_of(atoms, [](const Atom& atom) { return atom.fixed != Atom().fixed; });
  const Matrix3 lattice = geometry.cell->vectors() / units::angstrom;
  std::string text = fmt::format(
      "{}\nLattice=\"{:.10f}\" Properties=species:S:1:pos:R:3{}{}{}{}{}{} {}", atoms.size(),
      fmt::join(lattice.data(), lattice.data() + 9, " "), forces.size() > 0 ? ":forces:R:3" : "",
      has_motion ? ":velocities:R:3:momenta:R:3" : "",
      has_moments ? fmt::format(":initial_magmoms:R:{}", has_vectors ? 3 : 1) : "",
      has_masses ? ":masses:R:1" : "", has_mask ? ":move_mask:L:3" : "", results,
      record_of_state(geometry));
  for (Eigen::Index a = 0; const Atom& atom : atoms) {
    const Vector3 r = atom.position / units::angstrom;
    text += fmt::format("\n{:2} {:15.10f} {:15.10f} {:15.10f}", element_symbol(atom.element), r[0],
                        r[1], r[2]);
    for (int axis = 0; axis < 3 && forces.size() > 0; ++axis)
      text += fmt::format(" {:13.8f}", forces(a++));
    for (const double scale : {1 / angstrom_per_fs, mass_of(atom) / ase_speed()}) {
      for (int axis = 0; axis < 3 && has_motion; ++axis)
        text += fmt::format(" {:15.10f}", scale * atom.velocity[axis]);
    }
    for (int axis = 0; axis < 3 && has_vectors; ++axis)
      text += fmt::format(" {}", moment_vector(atom)[axis]);
    if (has_moments && !has_vectors) text += fmt::format(" {}", atom.moment);
    if (has_masses) text += fmt::format(" {}", mass_of(atom));
    for (int axis = 0; axis < 3 && has_mask; ++axis) text += atom.fixed[axis] ? " F" : " T";
  }
  return text + "\n";
}

const StructureFormat xyz_format{"an XYZ file",          "*xyz",    looks_like_xyz,
                                 parse_frame<split_xyz>, write_xyz, split_xyz};

}  // namespace orthowave::detail
