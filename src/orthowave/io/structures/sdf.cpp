// MDL's MOL files, V2000 and V3000, and SD files, which hold several with $$$$ after each.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

struct MolAtom {
  std::string place;
  std::string_view label;
  Vector3 position;
  int charge = 0;
  int radical = 0;  ///< 1 a singlet, 2 a doublet, 3 a triplet
  bool has_valence = false;
  double bonds = 0;

  int lone_electrons() const { return radical == 0 ? 0 : radical == 2 ? 1 : 2; }

  /// The hydrogens that the format implies beside the bonds that it lists.
  int implied_hydrogens() const {
    const int element = element_of_label(label).value_or(0);
    if (has_valence || element < 6 || element > 8) return 0;
    const int valence = element == 6 ? 4 - std::abs(charge) : 10 - element + charge;
    return std::max(0, valence - lone_electrons() - static_cast<int>(std::ceil(bonds)));
  }
};
using MolAtoms = std::vector<MolAtom>;

std::string_view mol_columns(std::string_view line, std::size_t first, std::size_t width) {
  return trim(line.substr(std::min(first, line.size()), width));
}

MolAtom& mol_atom(const Lines& lines, std::string_view number, MolAtoms& atoms) {
  return atoms[lines.integer(number, "an atom's number", 1, static_cast<int>(atoms.size())) - 1];
}

void add_mol_bond(const Lines& lines, const Words& ends, std::string_view kind, MolAtoms& atoms) {
  const int order = lines.integer(kind, "the kind of a bond", 0, 10);
  for (const std::string_view end : ends)
    mol_atom(lines, end, atoms).bonds += order <= 3 ? order : order == 4 ? 1.5 : 1;
}

/// Three fields of this width, which may run together. Some programs just part them by blanks.
Words mol_fields(const Lines& lines, std::string_view line, std::size_t width) {
  Words words = {mol_columns(line, 0, width), mol_columns(line, width, width),
                 mol_columns(line, 2 * width, width)};
  const bool is_cut = line.size() > 3 * width && line[3 * width] != ' ';
  if (is_cut ||
      !std::ranges::all_of(words, [](auto word) { return parse_number(word).has_value(); }))
    words = lines.split(line);
  else
    std::ranges::copy(lines.split(mol_columns(line, 3 * width, line.size())),
                      std::back_inserter(words));
  if (words.size() < 3) lines.fail(fmt::format("expected three numbers, found {}", quote(line)));
  return words;
}

MolAtoms read_v2000(Lines& lines, std::string_view counts_line) {
  const Words counts = mol_fields(lines, counts_line.substr(0, counts_line.find('V')), 3);
  const int count = lines.integer(counts[0], "the number of atoms", 1, 999);
  const int bonds = lines.integer(counts[1], "the number of bonds", 0, 999);
  MolAtoms atoms;
  for (int i = 0; i < count; ++i) {
    const Words words = mol_fields(lines, lines.line("all atoms"), 10);
    if (words.size() < 4) lines.fail("expected three coordinates and an element");
    const int code = words.size() > 5 ? lines.integer(words[5], "the code of a charge", 0, 7) : 0;
    atoms.push_back(
        {lines.place(), words[3], units::angstrom * read_vector(lines, words, 0, "a position"),
         code == 0 ? 0 : 4 - code, code == 4 ? 2 : 0, words.size() > 9 && words[9] != "0"});
  }
  for (int i = 0; i < bonds; ++i) {
    const Words words = mol_fields(lines, lines.line("all bonds"), 3);
    add_mol_bond(lines, {words[0], words[1]}, words[2], atoms);
  }
  // CHG and RAD lines replace all of the atoms' codes.
  bool has_codes = true;
  for (Words words; !(words.size() > 1 && words[0] == "M" && words[1] == "END");) {
    words = lines.words("M  END");
    if (words.size() < 3 || words[0] != "M" || (words[1] != "CHG" && words[1] != "RAD")) continue;
    if (std::exchange(has_codes, false)) {
      for (MolAtom& atom : atoms) atom.charge = atom.radical = 0;
    }
    if (std::ssize(words) != 3 + 2 * lines.integer(words[2], "a count", 0, 999))
      lines.fail("expected as many pairs as the count says");
    for (std::size_t i = 3; i < words.size(); i += 2) {
      MolAtom& atom = mol_atom(lines, words[i], atoms);
      if (words[1] == "CHG") atom.charge = lines.integer(words[i + 1], "a charge", -15, 15);
      if (words[1] == "RAD") atom.radical = lines.integer(words[i + 1], "a radical", 0, 3);
    }
  }
  return atoms;
}

MolAtoms read_v3000(Lines& lines) {
  MolAtoms atoms;
  std::string_view block;
  for (Words words; !(words = lines.words("M  END", 2))[1].starts_with("END");) {
    while (words.back() == "-") {  // a continued line
      words.pop_back();
      const Words more = lines.words("the rest of a line", 3);
      words.insert(words.end(), more.begin() + 2, more.end());
    }
    if (words.size() == 4 && (words[2] == "BEGIN" || words[2] == "END")) {
      block = words[2] == "BEGIN" ? words[3] : "";
    } else if (block == "BOND") {
      if (words.size() < 6) lines.fail("expected a bond's number, kind and two atoms");
      add_mol_bond(lines, {words[4], words[5]}, words[3], atoms);
    } else if (block == "ATOM") {
      const Vector3 position = units::angstrom * read_vector(lines, words, 4, "a position");
      MolAtom& atom = atoms.emplace_back(MolAtom{lines.place(), words[3], position});
      for (const std::string_view word : words) {
        if (word.starts_with("CHG="))
          atom.charge = lines.integer(word.substr(4), "a charge", -15, 15);
        if (word.starts_with("RAD="))
          atom.radical = lines.integer(word.substr(4), "a radical", 0, 3);
        atom.has_valence |= word.starts_with("VAL=");
      }
    }
  }
  return atoms;
}

bool is_mol_counts_line(std::string_view line) {
  const std::string end =
      lowercase(line.substr(line.size() - std::min<std::size_t>(line.size(), 5)));
  return (end == "v2000" || end == "v3000") && parse_integer(take_word(line));
}

Geometry read_mol(Lines lines) {
  // The header has three lines, of which blank ones are often lost.
  bool is_drawing = false;
  std::string_view counts = lines.line("the line of counts");
  for (int row = 0; row < 3 && !is_mol_counts_line(trim(counts)); ++row) {
    is_drawing |= mol_columns(counts, 20, 2) == "2D";
    counts = lines.line("the line of counts");
  }
  const Lines at_counts = lines;
  const MolAtoms atoms =
      lowercase(trim(counts)).ends_with("v3000") ? read_v3000(lines) : read_v2000(lines, counts);
  if (is_drawing && atoms.size() > 1 &&
      std::ranges::all_of(atoms, [](const MolAtom& atom) { return atom.position[2] == 0; }))
    at_counts.fail(
        "this is a 2D drawing, whose lengths and angles are not the molecule's: use a 3D "
        "structure");

  Geometry geometry{.charge = 0};
  AtomList list;
  int hydrogens = 0;
  int radicals = 0;
  for (const MolAtom& atom : atoms) {
    list.add(atom.place, atom.label, atom.position);
    *geometry.charge += atom.charge;
    hydrogens += atom.implied_hydrogens();
    if (atom.radical > 0)
      geometry.multiplicity = ++radicals == 1 ? std::optional(atom.radical) : std::nullopt;
  }
  list.move_into(geometry);
  if (hydrogens == 0) return geometry;
  const std::string cause =
      fmt::format("the bonds imply {} hydrogen atoms that have no positions", hydrogens);
  if (std::ranges::count(geometry.atoms, 1, &Atom::element) == 0)
    at_counts.fail(cause + ": add them");
  geometry.notes.push_back(
      fmt::format("warning: {}: {}, and are left out", at_counts.place(), cause));
  return geometry;
}

bool looks_like_sdf(std::string_view text) {
  return has_line(text.substr(0, 1000), is_mol_counts_line);
}

Geometry parse_sdf(std::string_view text, std::string_view file, std::optional<int> frame) {
  Lines lines(text, file);
  std::vector<Lines> starts = {lines};
  while (!lines.done()) {
    if (trim(lines.line("")) == "$$$$" && !lines.done()) starts.push_back(lines);
  }
  std::vector<std::string> notes;
  Geometry geometry = read_mol(starts[frame_index(starts.size(), frame, file, notes)]);
  geometry.notes.insert(geometry.notes.begin(), notes.begin(), notes.end());
  return geometry;
}

}  // namespace

const StructureFormat sdf_format{"an SDF or MOL file", "*.sdf *.sd *.mol", looks_like_sdf,
                                 parse_sdf};

}  // namespace orthowave::detail
