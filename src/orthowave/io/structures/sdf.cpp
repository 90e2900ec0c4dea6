// MDL's MOL files, V2000 and V3000, and SD files, which hold several with $$$$ after each.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/io/text/unused.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

struct MolAtom {
  std::string place;
  std::string_view label;
  Vector3 position;
  int charge = 0;
  int radical = 0;                  ///< 1 a singlet, 2 a doublet, 3 a triplet
  std::optional<int> valence = {};  ///< if the file gives it
  int nucleons = 0;                 ///< likewise
  double bonds = 0;
  bool is_aromatic = false;

  int element() const { return element_of_label(label).value_or(0); }

  /// The hydrogens that the format implies beside the bonds that it lists: as many as bring a
  /// nonmetal to the next of its usual valences.
  int implied_hydrogens() const {
    const int used = static_cast<int>(std::ceil(bonds));
    if (valence) return std::max(0, *valence - used);
    if (element() == 0 ||
        !lists_word("B C N O F Si P S Cl Ge As Se Br Te I", element_symbol(element())))
      return 0;
    const int noble_gas = element() < 10 ? 10 : element() < 18 ? 18 : element() < 36 ? 36 : 54;
    const int electrons = 8 - (noble_gas - element()) - charge;
    const int busy = used + (radical == 0 ? 0 : radical == 2 ? 1 : 2);
    int usual = std::min(electrons, 8 - electrons);
    while (usual < busy && usual < electrons && noble_gas > 10 && !is_aromatic) usual += 2;
    return std::max(0, usual - busy);
  }
};

struct Molecule {
  std::vector<MolAtom> atoms;
  std::map<int, std::size_t> places;  ///< of the atoms, by the numbers that the file gives them
  Unused unused;

  MolAtom& add(const Lines& lines, int number, MolAtom atom) {
    if (!places.try_emplace(number, atoms.size()).second) lines.fail("two atoms have this number");
    return atoms.emplace_back(std::move(atom));
  }

  MolAtom& atom(const Lines& lines, std::string_view number) {
    const auto found = places.find(parse_integer(number).value_or(0));
    if (found == places.end()) lines.fail(fmt::format("there is no atom {}", quote(number)));
    return atoms[found->second];
  }

  /// Coordination and hydrogen bonds, kinds 9 and 10, use no valence.
  void add_bond(const Lines& lines, const Words& ends, std::string_view kind) {
    const int order = lines.integer(kind, "the kind of a bond", 0, 10);
    for (const std::string_view end : ends) {
      atom(lines, end).bonds += order <= 3 ? order : order == 4 ? 1.5 : order <= 8 ? 1 : 0;
      atom(lines, end).is_aromatic |= order == 4;
    }
  }
};

std::string_view mol_columns(std::string_view line, std::size_t first, std::size_t width) {
  return trim(line.substr(std::min(first, line.size()), width));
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

MolAtom read_v2000_atom(Lines& lines) {
  const Words words = mol_fields(lines, lines.line("all atoms"), 10);
  if (words.size() < 4) lines.fail("expected three coordinates and an element");
  const auto field = [&](std::size_t i, std::string_view what, int low, int high) {
    return i < words.size() ? lines.integer(words[i], what, low, high) : 0;
  };
  MolAtom atom{lines.place(), words[3],
               units::angstrom * read_vector(lines, words, 0, "a position")};
  const int code = field(5, "the code of a charge", 0, 7);
  atom.charge = code == 0 ? 0 : 4 - code;
  atom.radical = code == 4 ? 2 : 0;
  if (const int valence = field(9, "a valence", 0, 15); valence > 0) atom.valence = valence % 15;
  if (const int more = field(4, "a difference of mass", -9, 9); more != 0 && atom.element() > 0)
    atom.nucleons = static_cast<int>(std::lround(atomic_mass(atom.element()))) + more;
  return atom;
}

void read_v2000_properties(Lines& lines, Molecule& molecule) {
  bool has_codes = true;  // CHG and RAD lines replace all of the atoms' codes
  for (Words words = lines.words("M  END");; words = lines.words("M  END")) {
    const std::string_view name = words.size() > 1 && words[0] == "M" ? words[1] : words[0];
    if (name == "END") return;
    if (words.size() < 3 || !lists_word("CHG RAD ISO", name)) {
      molecule.unused.add(name);
      continue;
    }
    if (name != "ISO" && std::exchange(has_codes, false)) {
      for (MolAtom& atom : molecule.atoms) atom.charge = atom.radical = 0;
    }
    if (std::ssize(words) != 3 + 2 * lines.integer(words[2], "a count", 0, 999))
      lines.fail("expected as many pairs as the count says");
    for (std::size_t i = 3; i < words.size(); i += 2) {
      MolAtom& atom = molecule.atom(lines, words[i]);
      if (name == "CHG") atom.charge = lines.integer(words[i + 1], "a charge", -15, 15);
      if (name == "RAD") atom.radical = lines.integer(words[i + 1], "a radical", 0, 3);
      if (name == "ISO") atom.nucleons = lines.integer(words[i + 1], "an isotope", 1, 300);
    }
  }
}

Molecule read_v2000(Lines& lines, std::string_view counts_line) {
  const Words counts = mol_fields(lines, counts_line.substr(0, counts_line.find('V')), 3);
  const int count = lines.integer(counts[0], "the number of atoms", 1, 999);
  const int bonds = lines.integer(counts[1], "the number of bonds", 0, 999);
  Molecule molecule;
  for (int i = 1; i <= count; ++i) molecule.add(lines, i, read_v2000_atom(lines));
  for (int i = 0; i < bonds; ++i) {
    const Words words = mol_fields(lines, lines.line("all bonds"), 3);
    molecule.add_bond(lines, {words[0], words[1]}, words[2]);
  }
  read_v2000_properties(lines, molecule);
  return molecule;
}

void read_v3000_atom(const Lines& lines, const Words& words, Molecule& molecule) {
  const Vector3 position = units::angstrom * read_vector(lines, words, 4, "a position");
  MolAtom& atom = molecule.add(lines, lines.integer(words[2], "an atom's number", 1, 999'999'999),
                               {lines.place(), words[3], position});
  for (const std::string_view word : words) {
    const std::size_t equals = word.find('=');
    if (equals == std::string_view::npos) continue;
    const std::string_view key = word.substr(0, equals), value = word.substr(equals + 1);
    if (key == "CHG")
      atom.charge = lines.integer(value, "a charge", -15, 15);
    else if (key == "RAD")
      atom.radical = lines.integer(value, "a radical", 0, 3);
    else if (key == "MASS")
      atom.nucleons = lines.integer(value, "an isotope", 0, 300);
    else if (key == "VAL" && value != "0")
      atom.valence = std::max(0, lines.integer(value, "a valence", -1, 15));
    else if (key != "CFG" && key != "VAL")
      molecule.unused.add(key);
  }
}

Molecule read_v3000(Lines& lines) {
  Molecule molecule;
  std::string_view block;
  for (Words words; !(words = lines.words("M  END", 2))[1].starts_with("END");) {
    while (words.back() == "-") {  // a continued line
      words.pop_back();
      const Words more = lines.words("the rest of a line", 3);
      words.insert(words.end(), more.begin() + 2, more.end());
    }
    if (words.size() == 4 && (words[2] == "BEGIN" || words[2] == "END")) {
      block = words[2] == "BEGIN" ? words[3] : "";
      if (!lists_word("CTAB ATOM BOND COLLECTION", words[3])) molecule.unused.add(words[3]);
    } else if (block == "BOND") {
      if (words.size() < 6) lines.fail("expected a bond's number, kind and two atoms");
      molecule.add_bond(lines, {words[4], words[5]}, words[3]);
    } else if (block == "ATOM") {
      read_v3000_atom(lines, words, molecule);
    }
  }
  return molecule;
}

/// The data items of an SD file have no fixed meaning, but some plainly state a charge or a spin.
/// Returns how many free valences they explain that the atoms' own marks do not.
int read_data_items(Lines& lines, bool has_charges, Geometry& geometry) {
  int explained = 0;
  for (std::string_view line; !lines.done() && (line = trim(lines.line(""))) != "$$$$";) {
    if (!line.starts_with('>') || line.find('<') == std::string_view::npos || lines.done())
      continue;
    std::string name = lowercase(line.substr(line.find('<')));
    name.erase(std::min(name.find('>'), name.size()));
    std::erase_if(name, [](char c) { return c < 'a' || c > 'z'; });
    const bool is_spin = name.ends_with("multiplicity") || name == "mult";
    const auto is_ending = [&](const char* ending) { return name.ends_with(ending); };
    const auto endings = {"totalcharge", "netcharge", "formalcharge", "molecularcharge",
                          "molcharge"};
    const bool is_charge = name == "charge" || std::ranges::any_of(endings, is_ending);
    if (!is_spin && !name.ends_with("charge")) continue;
    const auto value = parse_number(trim(lines.line("")));
    if (!value || std::abs(*value) > 1000 || *value != std::round(*value)) continue;
    const int stated = static_cast<int>(*value);
    if (is_spin && geometry.multiplicity.value_or(stated) == stated && stated >= 1) {
      if (!geometry.multiplicity) explained += stated - 1;
      geometry.multiplicity = stated;
    } else if (is_charge && !std::exchange(has_charges, true)) {
      explained += std::abs(stated);
      geometry.charge = stated;
    } else if (is_spin || geometry.charge != stated) {
      lines.fail(fmt::format(
          "the data item {} says {}, but the atoms have a {} of {:g}: correct or remove it",
          quote(line), stated, is_spin ? "multiplicity" : "charge",
          is_spin ? geometry.multiplicity.value_or(1) : *geometry.charge));
    }
  }
  return explained;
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
  const Molecule molecule =
      lowercase(trim(counts)).ends_with("v3000") ? read_v3000(lines) : read_v2000(lines, counts);
  const std::vector<MolAtom>& atoms = molecule.atoms;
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
    Atom* added = list.add(atom.place, atom.label, {atom.position});
    if (added && atom.nucleons > 0) added->mass = isotope_mass(added->element, atom.nucleons);
    *geometry.charge += atom.charge;
    hydrogens += atom.implied_hydrogens();
    if (atom.radical > 0)
      geometry.multiplicity = ++radicals == 1 ? std::optional(atom.radical) : std::nullopt;
  }
  list.move_into(geometry);
  molecule.unused.report(at_counts.place(), "properties", geometry.notes);
  const int explained =
      read_data_items(lines, std::ranges::any_of(atoms, &MolAtom::charge), geometry);
  // A file that has hydrogens but no bonds is a mere list of atoms.
  const bool is_list = std::ranges::none_of(atoms, &MolAtom::bonds) &&
                       std::ranges::count(geometry.atoms, 1, &Atom::element) > 0;
  if (hydrogens > explained && !is_list)
    at_counts.fail(
        fmt::format("the bonds imply {} hydrogen atoms that have no positions: add them. If none "
                    "is meant, mark "
                    "the radicals and charges, or give the atoms as an XYZ file",
                    hydrogens));
  return geometry;
}

bool looks_like_sdf(std::string_view text) {
  return has_line(text.substr(0, 1000), is_mol_counts_line);
}

Frames split_sdf(std::string_view text, std::string_view file) {
  Frames frames;
  for (Lines lines(text, file); frames.empty() || !lines.done();) {
    frames.emplace_back([lines] {
      Lines start = lines;
      return read_mol(start);
    });
    while (!lines.done() && trim(lines.line("")) != "$$$$") continue;
  }
  return frames;
}

}  // namespace

const StructureFormat sdf_format{"an SDF or MOL file",
                                 "*.sdf *.sd *.mol",
                                 looks_like_sdf,
                                 parse_frame<split_sdf>,
                                 nullptr,
                                 split_sdf};

}  // namespace orthowave::detail
