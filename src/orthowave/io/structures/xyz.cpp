// XYZ: a count, a comment and the atoms, for each frame. Extended XYZ has key=value pairs in the
// comment, which give the cell and name the columns.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

using CommentPairs = std::map<std::string, std::string_view>;

/// Keys in lower case. A value is a word, or is enclosed in quotes or brackets.
CommentPairs comment_pairs(std::string_view comment) {
  CommentPairs pairs;
  for (std::size_t equals = 0; (equals = comment.find('=')) != std::string_view::npos;) {
    std::string_view key = trim(comment.substr(0, equals));
    key.remove_prefix(key.find_last_of(" \t,;") + 1);
    comment = trim(comment.substr(equals + 1));
    const std::size_t kind = std::string_view("\"'{[").find(comment.substr(0, 1));
    std::string_view& value = pairs[lowercase(key)];
    if (comment.empty() || kind == std::string_view::npos) {
      value = take_word(comment);
      continue;
    }
    const auto close = comment.starts_with("[[") ? "]]" : std::string_view("\"'}]").substr(kind, 1);
    value = comment.substr(1, comment.find(close, 1) - 1);
    comment.remove_prefix(std::min(value.size() + 2, comment.size()));
  }
  return pairs;
}

Words array_items(std::string_view value) {
  Words items;
  for (std::string_view item; items.size() < 10 && !(item = take_word(value, " \t,[]")).empty();) {
    items.push_back(item);
  }
  return items;
}

/// Where each quantity stands in an atom's line.
struct XyzColumns {
  std::size_t count = 4;
  std::optional<std::size_t> element = 0;
  std::optional<std::size_t> position = 1;
  std::optional<std::size_t> moment = {};
  std::optional<std::size_t> free = {};
  std::size_t free_width = 1;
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
      if (width != 1) lines.fail("initial_magmoms are vectors, but spin here is collinear");
      columns.moment = columns.count;
    } else if (name == "move_mask" && (width == 1 || width == 3)) {
      columns.free = columns.count;
      columns.free_width = width;
    }
    columns.count += width;
  }
  if (!columns.element || !columns.position) {
    lines.fail("Properties must name the columns species:S:1 and pos:R:3");
  }
  return columns;
}

Geometry geometry_of_comment(const Lines& lines, const CommentPairs& pairs) {
  Geometry geometry;
  if (pairs.contains("lattice")) {
    const Words items = array_items(pairs.at("lattice"));
    if (items.size() != 9) lines.fail("Lattice needs nine numbers in quotes: three cell vectors");
    Matrix3 vectors;
    for (int i = 0; i < 3; ++i) vectors.col(i) = read_vector(lines, items, 3 * i, "Lattice");
    if (!vectors.isZero(0)) geometry.cell = checked_cell(vectors * units::angstrom, lines.place());
  }
  if (pairs.contains("pbc")) {
    geometry.periodic = false;
    for (const std::string_view item : array_items(pairs.at("pbc"))) {
      const auto periodic = parse_logical(item);
      if (!periodic) lines.fail(fmt::format("pbc takes T or F, not {}", quote(item)));
      if (*periodic) geometry.periodic = true;
    }
  }
  // A free-form comment may use these words otherwise, so only numbers count.
  if (pairs.contains("charge")) geometry.charge = parse_number(pairs.at("charge"));
  if (pairs.contains("multiplicity") && parse_number(pairs.at("multiplicity"))) {
    geometry.multiplicity =
        lines.integer(pairs.at("multiplicity"), "multiplicity", 1, limits::bands);
  }
  return geometry;
}

Atom read_xyz_atom(const Lines& lines, const Words& words, const XyzColumns& columns) {
  Atom atom{read_element(lines, words[*columns.element]),
            units::angstrom * read_vector(lines, words, *columns.position, "a position")};
  if (columns.moment) atom.moment = lines.number(words[*columns.moment], "a magnetic moment");
  for (std::size_t axis = 0; columns.free && axis < 3; ++axis) {
    const auto free = parse_logical(words[*columns.free + axis % columns.free_width]);
    if (!free) lines.fail("move_mask takes T or F");
    atom.fixed[axis] = !*free;
  }
  return atom;
}

bool is_atom_line(const Words& words) {
  return words.size() >= 4 && element_of_label(words[0]) &&
         std::all_of(words.begin() + 1, words.begin() + 4, parse_number);
}

bool is_count_line(const Words& words) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  return std::ranges::all_of(words[0], is_digit) && (words.size() == 1 || !parse_number(words[1]));
}

Geometry read_xyz_frame(Lines& lines) {
  const int count = lines.integer(lines.words("the number of atoms")[0],
                                  "the number of atoms of an XYZ file", 1, limits::atoms);
  const std::string_view comment = lines.line("the comment line");
  const CommentPairs pairs = comment_pairs(comment);
  Geometry geometry = geometry_of_comment(lines, pairs);
  const XyzColumns columns =
      pairs.contains("properties") ? named_columns(lines, pairs.at("properties")) : XyzColumns{};
  const std::string expected =
      fmt::format("an atom in {} columns, with its element and position", columns.count);
  for (int i = 0; i < count; ++i) {
    if (lines.done()) {
      lines.fail(fmt::format("the file ends after {} of {} atoms: {}", i, count,
                             is_atom_line(lines.split(comment))
                                 ? "put a comment line, which may be blank, after the count"
                                 : "it is cut short, or the count is wrong"));
    }
    geometry.atoms.push_back(read_xyz_atom(lines, lines.words(expected, columns.count), columns));
  }
  return geometry;
}

/// Skips a footer, and says whether another frame follows. VEC1 … VEC3 lines in it give the cell.
bool read_xyz_footer(Lines& lines, Geometry& geometry) {
  Matrix3 vectors = Matrix3::Zero();
  bool more = false;
  for (bool first = true; !more && !lines.done(); first = false) {
    Lines ahead = lines;
    const Words words = ahead.words("a footer");
    const std::string key = lowercase(words[0]);
    if (first && is_atom_line(words)) {
      ahead.fail(fmt::format("more atoms follow than the {} that the count announces: correct it",
                             geometry.atoms.size()));
    }
    if (key == "vec1" || key == "vec2" || key == "vec3") {
      vectors.col(key[3] - '1') = units::angstrom * read_vector(ahead, words, 1, "a cell vector");
    }
    more = is_count_line(words);
    if (!more) lines = ahead;
  }
  if (vectors.isZero(0)) return more;
  if (vectors.colwise().norm().minCoeff() == 0)
    lines.fail("a cell needs all of VEC1, VEC2 and VEC3");
  geometry.cell = checked_cell(vectors, lines.place());
  return more;
}

bool looks_like_xyz(std::string_view text) {
  const std::string_view first = take_word(text);
  return parse_number(first) || (element_of_label(first) && parse_number(take_word(text)));
}

Geometry parse_xyz(std::string_view text, std::string_view file, std::optional<int> frame) {
  Lines lines(text, file);
  if (Lines ahead = lines; is_atom_line(ahead.words("the number of atoms"))) {
    return {parse_atom_list(lines, units::angstrom)};
  }
  std::vector<Lines> starts;
  Geometry geometry;
  do {
    starts.push_back(lines);
    geometry = read_xyz_frame(lines);
  } while (read_xyz_footer(lines, geometry));

  const int count = static_cast<int>(starts.size());
  if (!frame) {
    if (count > 1)
      geometry.notes.push_back(fmt::format("{} has {} frames: the last is used", file, count));
    return geometry;
  }
  if (*frame == 0 || *frame > count || *frame < -count) {
    throw InputError(
        fmt::format("{}: there is no frame {}: they run from 1 to {}", file, *frame, count));
  }
  lines = starts[*frame > 0 ? *frame - 1 : count + *frame];
  geometry = read_xyz_frame(lines);
  read_xyz_footer(lines, geometry);
  return geometry;
}

std::string write_xyz(const Geometry& geometry) {
  const std::vector<Atom>& atoms = geometry.atoms;
  const bool has_moments = std::ranges::any_of(atoms, &Atom::moment);
  const bool has_mask =
      std::ranges::any_of(atoms, [](const Atom& atom) { return atom.fixed != Atom().fixed; });
  const Matrix3 lattice = geometry.cell->vectors() / units::angstrom;
  std::string text = fmt::format(
      "{}\nLattice=\"{:.10f}\" Properties=species:S:1:pos:R:3{}{} pbc=\"{}\"", atoms.size(),
      fmt::join(lattice.data(), lattice.data() + 9, " "), has_moments ? ":initial_magmoms:R:1" : "",
      has_mask ? ":move_mask:L:3" : "", geometry.periodic == false ? "F F F" : "T T T");
  if (geometry.charge.value_or(0) != 0) text += fmt::format(" charge={}", *geometry.charge);
  if (geometry.multiplicity) text += fmt::format(" multiplicity={}", *geometry.multiplicity);
  for (const Atom& atom : atoms) {
    const Vector3 r = atom.position / units::angstrom;
    text += fmt::format("\n{:2} {:15.10f} {:15.10f} {:15.10f}", element_symbol(atom.element), r[0],
                        r[1], r[2]);
    if (has_moments) text += fmt::format(" {}", atom.moment);
    for (int axis = 0; axis < 3 && has_mask; ++axis) text += atom.fixed[axis] ? " F" : " T";
  }
  return text + "\n";
}

}  // namespace

const StructureFormat xyz_format{"an XYZ file", "*xyz", looks_like_xyz, parse_xyz, write_xyz};

}  // namespace orthowave::detail
