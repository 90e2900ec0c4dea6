// Protein Data Bank files, by gemmi. Each MODEL is a frame.
#include <fmt/format.h>

#include <algorithm>
#include <gemmi/pdb.hpp>

#include "orthowave/io/structures/asymmetric_unit.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

bool is_pdb_atom(std::string_view line) {
  return line.size() >= 40 && (line.starts_with("ATOM ") || line.starts_with("HETATM"));
}

bool looks_like_pdb(std::string_view text) { return has_line(text, is_pdb_atom); }

/// gemmi takes whatever stands in the columns of the coordinates, and stops at the first END.
/// Returns the text with the END of each frame but the last made an ENDMDL.
std::string checked_pdb(std::string_view text, std::string_view file) {
  std::string checked;
  bool has_atoms = false;
  for (Lines lines(text, file); !lines.done();) {
    const std::string_view line = trim(lines.line(""));
    const bool is_atom = line.starts_with("ATOM") || line.starts_with("HETATM");
    const auto has_point = [&](std::size_t column) {
      return column < line.size() && line[column] == '.';
    };
    const bool is_printable =
        std::ranges::all_of(line, [](unsigned char c) { return c >= ' ' || c == '\t'; });
    if (!is_printable || (!is_atom && has_point(34) && has_point(42) && has_point(50) &&
                          !line.starts_with("REMARK") && !line.starts_with("SIG")))
      lines.fail("this record is damaged, and may be an atom");
    if (is_atom && line.size() < 54) lines.fail("an atom's coordinates belong in columns 31 to 54");
    for (int axis = 0; is_atom && axis < 3; ++axis)
      lines.number(trim(line.substr(30 + 8 * axis, 8)), "a coordinate in columns 31 to 54");
    checked.append(line != "END" ? line : has_atoms ? "ENDMDL" : "").append(4, ' ') += '\n';
    if (is_atom || line == "END" || line == "ENDMDL") has_atoms = is_atom;
  }
  return checked;
}

Geometry read_pdb_model(const gemmi::Model& model, std::string_view file, Geometry geometry) {
  std::vector<const gemmi::Atom*> listed;
  for (const gemmi::const_CRA entry : model.all()) listed.push_back(entry.atom);
  std::ranges::stable_sort(listed, {}, &gemmi::Atom::serial);
  AtomList atoms;
  geometry.charge = 0;
  for (const gemmi::Atom* atom : listed) {
    const std::string place = fmt::format("{}: atom {} ({})", file, atom->serial, atom->name);
    if (atom->occ != 0) require_full_occupancy(atom->occ, place);  // 0 stands for "not given"
    atoms.add(place, atom->element == gemmi::El::X ? atom->name : atom->element.uname(),
              units::angstrom * Vector3(atom->pos.x, atom->pos.y, atom->pos.z));
    *geometry.charge += atom->charge;
  }
  atoms.move_into(geometry);
  const auto has = [&](int element) {
    return std::ranges::count(geometry.atoms, element, &Atom::element) > 0;
  };
  if (!has(1) && (has(6) || has(7) || has(8)))
    geometry.notes.push_back(
        fmt::format("warning: {} has no hydrogen atoms, which PDB files often leave out", file));
  return geometry;
}

Geometry parse_pdb(std::string_view text, std::string_view file, std::optional<int> frame) {
  const std::string checked = checked_pdb(text, file);
  gemmi::Structure structure;
  try {
    structure = gemmi::read_pdb_string(checked, std::string(file));
  } catch (const std::exception& error) {
    throw InputError(fmt::format("{}: {}", file, error.what()));
  }
  std::erase_if(structure.models, [](const gemmi::Model& model) { return model.chains.empty(); });
  Geometry geometry;
  const std::size_t index = frame_index(structure.models.size(), frame, file, geometry.notes);
  geometry = read_pdb_model(structure.models[index], file, geometry);

  const gemmi::UnitCell& cell = structure.cell;
  if (!cell.is_crystal() || cell.a == 0) return geometry;
  geometry.cell =
      cell_of_parameters({cell.a, cell.b, cell.c, cell.alpha, cell.beta, cell.gamma}, file);
  geometry.periodic = true;
  if (structure.spacegroup_hm.empty()) return geometry;
  const gemmi::SpaceGroup* group = structure.find_spacegroup();
  if (!group)
    throw InputError(
        fmt::format("{}: the space group {} is not known", file, quote(structure.spacegroup_hm)));
  if (group->number > 1) expand_by_symmetry(geometry, group->operations().all_ops_sorted(), file);
  return geometry;
}

}  // namespace

const StructureFormat pdb_format{"a PDB file", "*.pdb *.ent", looks_like_pdb, parse_pdb};

}  // namespace orthowave::detail
