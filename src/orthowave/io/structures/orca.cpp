// An ORCA input: the atoms stand between "* xyz CHARGE MULTIPLICITY" and "*".
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/structures/z_matrix.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

bool opens_orca_atoms(std::string_view line) {
  if (!line.starts_with('*')) return false;
  const std::string kind = lowercase(take_word(line, "* \t"));
  return kind.starts_with("xyz") || kind.starts_with("gzmt") || kind == "int" || kind == "internal";
}

bool looks_like_orca(std::string_view text) { return has_line(text, opens_orca_atoms); }

void read_orca_atom(const Lines& lines, Words words, const std::string& kind, ZMatrix& matrix) {
  std::string label(words[0]);
  if (label.find('>') != std::string::npos || label == "Q")
    lines.fail("point charges and embedding potentials are not read");
  if (words.size() > 1 && words[1] == ":") {
    label += ':';
    words.erase(words.begin());
  }
  words.erase(words.begin());
  for (std::string_view& word : words) word = word.substr(0, word.find('$'));  // marks a frozen one
  if (kind == "gzmt") return matrix.add_internal(lines, label, words);
  if (words.size() < (kind == "xyz" ? 3 : 6)) lines.fail("expected an element and its coordinates");
  if (kind == "xyz") return matrix.add_cartesian(lines, label, words);
  matrix.add_internal(lines, label, {words[0], words[3], words[1], words[4], words[2], words[5]});
}

Geometry parse_orca(std::string_view text, std::string_view file, std::optional<int> frame) {
  Lines lines(text, file, "#");
  const bool in_bohr = has_line(text, [](std::string_view line) {
    return line.starts_with('!') &&
           lowercase(line.substr(0, line.find('#'))).find("bohrs") != std::string::npos;
  });
  std::string_view heading;
  while (!opens_orca_atoms(heading)) heading = trim(lines.line("a line such as \"* xyz 0 1\""));
  const Words words = lines.split(heading.substr(1));
  if (words.size() < 3) lines.fail("expected a charge and a multiplicity, as in \"* xyz 0 1\"");
  const std::string kind = lowercase(words[0]);
  const int charge = lines.integer(words[1], "the charge", -1000, 1000);
  const int multiplicity = lines.integer(words[2], "the multiplicity", 1, 1000);

  Geometry geometry;
  if (kind == "xyzfile" && words.size() > 3) {
    std::string_view name = words[3];
    const auto path = std::filesystem::path(file).parent_path() / take_word(name, "*\"");
    try {
      geometry = xyz_format.parse(read_text(path, limits::geometry_bytes), path.string(), frame);
    } catch (const InputError& error) {
      lines.fail(error.what());
    }
  } else {
    if (kind.ends_with("file"))
      lines.fail("of other files only an XYZ file is read, and it must be named");
    frame_index(1, frame, file, geometry.notes);
    ZMatrix matrix(in_bohr ? 1 : units::angstrom);
    for (Words atom; !(atom = lines.words("the * that ends the atoms"))[0].starts_with('*');)
      read_orca_atom(lines, atom, kind, matrix);
    matrix.move_into(geometry);
  }
  geometry.charge = charge;
  geometry.multiplicity = multiplicity;
  geometry.notes.emplace_back(
      "of the ORCA input only the first job's atoms, charge and multiplicity are read, not its "
      "method or basis");
  return geometry;
}

}  // namespace

const StructureFormat orca_format{"an ORCA input", "*.orca", looks_like_orca, parse_orca};

}  // namespace orthowave::detail
