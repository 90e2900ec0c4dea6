// Protein Data Bank files: records in fixed columns. MODEL, ENDMDL and END part the frames.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "orthowave/io/structures/crystallography/asymmetric_unit.hpp"
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/io/text/unused.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// Sources, sequences, bonds, and the spread of atoms about their places.
constexpr std::string_view idle_pdb_records =
    "HEADER OBSLTE TITLE SPLIT CAVEAT COMPND SOURCE KEYWDS EXPDTA NUMMDL MDLTYP AUTHOR REVDAT "
    "SPRSDE JRNL "
    "REMARK DBREF SEQADV SEQRES MODRES HET FORMUL HELIX SHEET TURN SSBOND LINK CISPEP SITE ORIGX "
    "ANISOU SIGATM SIGUIJ TER CONECT MASTER";

struct PdbRecord {
  Lines place;
  std::string_view line;

  /// Columns count from 1, as in the format's description.
  std::string_view columns(std::size_t first, std::size_t last) const {
    return trim(line.substr(std::min(first - 1, line.size()), last + 1 - first));
  }
  Written triple(std::size_t first, std::size_t width, std::string_view what) const {
    Words words;
    for (std::size_t at = first; words.size() < 3; at += width)
      words.push_back(columns(at, at + width - 1));
    return read_written(place, words, 0,
                        fmt::format("{} in columns {} to {}", what, first, first + 3 * width - 1));
  }
};

/// A cell and its SCALE records hold for all later frames, until the next.
struct PdbFrame {
  std::vector<PdbRecord> atoms;
  std::optional<PdbRecord> cell;
  std::array<std::optional<PdbRecord>, 3> scale;
};

bool is_pdb_atom(std::string_view line) {
  return line.size() >= 40 && (line.starts_with("ATOM ") || line.starts_with("HETATM")) &&
         std::ranges::count_if(line.substr(30), [](unsigned char c) { return std::isdigit(c); }) >=
             6;
}

bool looks_like_pdb(std::string_view text) { return has_line(text, is_pdb_atom); }

/// Without an element column, the name tells. Its first two columns should hold the element, but
/// many programs start every name in the second.
std::string pdb_element_label(const PdbRecord& record) {
  const std::string_view element = record.columns(77, 78);
  if (!element.empty() && !parse_number(element) && element_of_label(element))
    return std::string(element);
  std::string_view name = record.columns(13, 16);
  const std::string_view letters = take_word(name, "0123456789'*\"+-");
  const std::string_view two = letters.substr(0, 2);
  if (two.size() < 2 || !find_element(two)) return std::string(letters.substr(0, 1));
  const bool is_in_first_column = record.line.substr(12, 2) == two;
  const bool is_long_hydrogen = two[0] == 'H' && record.columns(13, 16).size() == 4;
  const bool is_spelt_out = std::islower(static_cast<unsigned char>(two[1])) != 0;
  if (is_spelt_out || record.columns(18, 20) == two || (is_in_first_column && !is_long_hydrogen) ||
      !find_element(two.substr(0, 1)))
    return std::string(two);
  // Amino acids name their atoms by Greek letters, and nucleic acids by P.
  if (lists_word("C N O H S P", two.substr(0, 1)) && lists_word("A B G D E Z H O", two.substr(1)))
    return std::string(two.substr(0, 1));
  record.place.fail(
      fmt::format("the name {} may be of {} or of {}: give the element in columns 77 and 78",
                  quote(record.columns(13, 16)), two[0], element_symbol(*find_element(two))));
}

/// As in 2+ or -1.
double pdb_charge(const PdbRecord& record) {
  const std::string_view code = record.columns(79, 80);
  const std::size_t sign = code.find_first_of("+-");
  if (sign == std::string_view::npos) return 0;  // old files number their lines here
  const int size =
      code.size() == 1 ? 1 : record.place.integer(code.substr(1 - sign, 1), "a charge", 0, 9);
  return code[sign] == '-' ? -size : size;
}

std::vector<SiteProperties> read_pdb_atoms(const PdbFrame& frame, Geometry& geometry) {
  AtomList atoms;
  std::vector<SiteProperties> sites;
  std::string location;
  for (const PdbRecord& record : frame.atoms) {
    const std::string place = record.place.place();
    if (record.line.size() < 54)
      record.place.fail("an atom's coordinates belong in columns 31 to 54");
    const Written position = units::angstrom * record.triple(31, 8, "a coordinate");
    if (const double occupancy = parse_number(record.columns(55, 60)).value_or(0); occupancy != 0)
      require_full_occupancy(occupancy, place);  // 0 stands for "not given"
    require_one_location(record.columns(17, 17), location, place);
    if (atoms.add(place, pdb_element_label(record), position))
      sites.push_back({pdb_charge(record)});
  }
  atoms.move_into(geometry);
  return sites;
}

/// A cube of 1 Å, or of none, stands for no cell.
void read_pdb_cell(const PdbFrame& frame, Geometry& geometry, std::vector<SiteProperties>& sites) {
  const PdbRecord& record = *frame.cell;
  const Written lengths = record.triple(7, 9, "the cell's lengths");
  if (lengths.value[0] == 0 || lengths.value == Vector3::Ones()) return;
  const std::string place = record.place.place();
  set_cell_by_parameters(geometry, lengths, record.triple(34, 7, "the cell's angles"), place);
  if (frame.scale[0] && frame.scale[1] && frame.scale[2]) {
    Matrix3 matrix;
    Vector3 shift;
    for (int i = 0; i < 3; ++i) {
      matrix.row(i) = frame.scale[i]->triple(11, 10, "the scale").value;
      shift[i] = parse_number(frame.scale[i]->columns(46, 55)).value_or(0);
    }
    apply_scale(geometry, matrix, shift, frame.scale[0]->place.place());
  }
  const std::string_view name = record.columns(56, 66);
  if (name.empty()) return;
  std::vector<const gemmi::SpaceGroup*> settings;
  try {
    settings = settings_that_fit(name, *geometry.cell);
  } catch (const InputError& error) {
    record.place.fail(error.what());
  }
  if (const gemmi::SpaceGroup& group = choose_origin(settings, geometry, place); group.number > 1)
    sites = expand_by_symmetry(geometry, operations_in(group.operations()), sites, place);
}

void check_pdb_record(const PdbRecord& record, bool is_atom) {
  const std::string_view line = record.line;
  const auto has_point = [&](std::size_t column) {
    return column < line.size() && line[column] == '.';
  };
  const bool is_printable =
      std::ranges::all_of(line, [](unsigned char c) { return c >= ' ' || c == '\t'; });
  if (!is_printable || (!is_atom && has_point(34) && has_point(42) && has_point(50) &&
                        !lists_start_of("REMARK SIG", line)))
    record.place.fail("this record is damaged, and may be an atom");
  if (line.starts_with("MTRIX1") && record.columns(60, 60) != "1" &&
      record.triple(11, 10, "the matrix").value != Vector3::UnitX())
    record.place.fail("more atoms are to be made by noncrystallographic symmetry: list them all");
}

std::vector<PdbFrame> split_pdb_frames(Lines lines, Unused& unused) {
  std::vector<PdbFrame> frames(1);
  bool is_in_model = false;
  while (!lines.done()) {
    const std::string_view line = trim(lines.line(""));
    const PdbRecord record{lines, line};
    const std::string_view name = record.columns(1, 6);
    const bool is_atom = lists_start_of("ATOM HETATM", name);
    check_pdb_record(record, is_atom);
    if (is_atom) {
      frames.back().atoms.push_back(record);
    } else if (name == "CRYST1") {
      frames.back().cell = record;
      frames.back().scale = {};
    } else if (lists_word("SCALE1 SCALE2 SCALE3", name)) {
      frames.back().scale[name[5] - '1'] = record;
    } else if (lists_start_of("MODEL END", name)) {
      is_in_model = name.starts_with("MODEL");
      if (!frames.back().atoms.empty())
        frames.push_back({{}, frames.back().cell, frames.back().scale});
    } else if (!name.empty() && !name.starts_with("MTRIX") &&
               !lists_start_of(idle_pdb_records, name)) {
      unused.add(name);
    }
  }
  const std::size_t last = frames.back().atoms.size();
  if (last == 0) {
    // A cell that comes after the only atoms is theirs.
    if (frames.size() == 2 && !frames[0].cell) frames[0].cell = frames[1].cell;
    frames.pop_back();
  } else if (frames.size() > 1 && last < frames.end()[-2].atoms.size()) {
    lines.fail(fmt::format("the last {} has {} of {} atoms, and no end: is the file cut short?",
                           is_in_model ? "model" : "frame", last, frames.end()[-2].atoms.size()));
  }
  return frames;
}

Frames split_pdb(std::string_view text, std::string_view file) {
  Unused unused;
  Frames frames;
  for (PdbFrame& found : split_pdb_frames(Lines(text, file), unused)) {
    frames.emplace_back([frame = std::move(found), unused, file] {
      Geometry geometry;
      std::vector<SiteProperties> sites = read_pdb_atoms(frame, geometry);
      if (frame.cell) read_pdb_cell(frame, geometry, sites);
      take_site_properties(geometry, sites);
      require_hydrogens(geometry, file);
      unused.report(file, "records", geometry.notes);
      return geometry;
    });
  }
  return frames;
}

}  // namespace

const StructureFormat pdb_format{"a PDB file",           "*.pdb *.ent", looks_like_pdb,
                                 parse_frame<split_pdb>, nullptr,       split_pdb};

}  // namespace orthowave::detail
