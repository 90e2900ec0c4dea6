// Crystallographic Information Files. gemmi parses them, and knows the space groups.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "orthowave/io/structures/crystallography/cif_block.hpp"
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/io/text/unused.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

constexpr std::array cif_axes = {"x", "y", "z"};
constexpr std::array cif_angles = {"alpha", "beta", "gamma"};

/// Sources, the experiment, the refinement, names, and what follows from the atoms and the cell.
constexpr std::string_view idle_cif_tags =
    "_audit _journal _publ _citation _database _cod _[local] _entry _entity _struct _pdbx _chem "
    "_amcsd _diffrn _exptl _refine _refln _computing _software _pd_ _shelx _olex _platon _vrf "
    "_geom _cell_ _symmetry_ _space_group_ _parent_ _atom_type _atom_sites_ _atom_site_aniso "
    "_atom_site_u_ _atom_site_b_ _atom_site_adp _atom_site_thermal _atom_site_refinement "
    "_atom_site_symmetry _atom_site_site_symmetry _atom_site_wyckoff _atom_site_id "
    "_atom_site_label_ _atom_site_auth_ _atom_site_pdbx_ _atom_site_disorder_assembly "
    "_atom_site_moment_symmform _atom_site_moment_magnitude";

/// With these, the listed atoms are not the structure.
constexpr std::string_view modulated_cif_tags =
    "_cell_wave_vector _cell_modulation _space_group_symop_ssg _space_group_symop_magn_ssg "
    "_atom_site_displace _atom_site_occ_ _atom_site_moment_fourier";

/// "Fe3+" and "O2" spell their element. In "SiT" or "Ow" it is followed by a site's name.
std::string cif_element_label(const std::string& label) {
  if (element_of_label(label) || label.size() < 2) return label;
  if (std::string_view("wWhH").find(label[1]) != std::string_view::npos &&
      (label[0] == 'O' || label[0] == 'H'))
    return label.substr(0, 1);
  const std::size_t length = std::islower(static_cast<unsigned char>(label[1])) != 0 ? 2 : 1;
  const bool has_suffix =
      label.size() > length && std::isupper(static_cast<unsigned char>(label[length])) != 0;
  return has_suffix ? label.substr(0, length) : label;
}

/// By the sites' labels, as Cartesian vectors.
std::map<std::string, Vector3> read_cif_moments(const CifBlock& block, const Geometry& geometry) {
  std::map<std::string, Vector3> moments;
  const bool is_cartesian = block.rows("_atom_site_moment_cartn_x") > 0 || !geometry.cell;
  const std::string stem =
      is_cartesian ? "_atom_site_moment_cartn_" : "_atom_site_moment_crystalaxis_";
  const Matrix3 axes =
      is_cartesian ? Matrix3::Identity() : geometry.cell->vectors().colwise().normalized().eval();
  for (std::size_t row = 0; row < block.rows("_atom_site_moment_label"); ++row)
    moments[block.text({"_atom_site_moment_label"}, row)] =
        axes * block.triple(stem, cif_axes, row).value;
  return moments;
}

std::vector<SiteProperties> read_cif_sites(const CifBlock& block,
                                           const std::vector<std::size_t>& rows,
                                           Geometry& geometry) {
  const bool is_fractional = geometry.rounding.is_fractional;
  const std::map<std::string, Vector3> moments = read_cif_moments(block, geometry);
  std::set<std::string> magnetic_sites;
  std::vector<SiteProperties> sites;
  std::string location;
  AtomList atoms;
  for (const std::size_t row : rows) {
    if (block.text({"_atom_site_calc_flag"}, row) == "dum") continue;
    const std::string kind = block.text({"_atom_site_type_symbol", "_atom_site_label"}, row);
    const std::string place = fmt::format("{}: site {} ({})", block.file(), row + 1, kind);
    require_full_occupancy(block.number("_atom_site_occupancy", row, 1), place);
    if (const std::string mark =
            block.text({"_atom_site_label_alt_id", "_atom_site_disorder_group"}, row);
        mark != "0")
      require_one_location(mark, location, place);
    Written position =
        block.triple(is_fractional ? "_atom_site_fract_" : "_atom_site_cartn_", cif_axes, row);
    position = is_fractional ? Written{geometry.cell->vectors() * position.value, position.rounding}
                             : units::angstrom * position;
    if (!atoms.add(place, cif_element_label(kind), position)) continue;
    if (block.number("_atom_site_attached_hydrogens", row, 0) > 0)
      throw InputError(place +
                       ": its attached hydrogen atoms have no positions: list them as sites, "
                       "and set _atom_site_attached_hydrogens to 0");
    SiteProperties& site = sites.emplace_back();
    site.charge = block.number("_atom_site_pdbx_formal_charge", row, 0);
    if (const auto found = moments.find(block.text({"_atom_site_label"}, row));
        found != moments.end()) {
      site.moment = found->second;
      magnetic_sites.insert(found->first);
    }
  }
  if (magnetic_sites.size() < moments.size()) block.fail("a moment has a label that no site has");
  atoms.move_into(geometry);
  return sites;
}

void apply_cif_scale(const CifBlock& block, Geometry& geometry) {
  const std::string stem = "_atom_sites_fract_transf_";
  if (geometry.rounding.is_fractional || block.rows(stem + "matrix[1][1]") == 0) return;
  constexpr std::array indices = {"[1]", "[2]", "[3]"};
  Matrix3 matrix;
  for (int i = 0; i < 3; ++i)
    matrix.row(i) = block.triple(stem + "matrix" + indices[i], indices).value;
  apply_scale(geometry, matrix, block.triple(stem + "vector", indices, 0, 0).value, block.file());
}

void account_for_cif_tags(const CifBlock& block, Geometry& geometry) {
  for (std::size_t row = 0; row < block.rows("_struct_ncs_oper_code"); ++row) {
    if (block.text({"_struct_ncs_oper_code"}, row) == "generate")
      block.fail("more atoms are to be made by noncrystallographic symmetry: list them all");
  }
  Unused unused;
  for (const std::string& tag : block.unasked_tags()) {
    if (lists_start_of(modulated_cif_tags, tag))
      block.fail(fmt::format("{} is of a modulated structure: build a supercell", tag));
    if (!lists_start_of(idle_cif_tags, tag)) unused.add(tag);
  }
  unused.report(block.file(), "tags", geometry.notes);
}

Geometry read_cif_frame(const CifBlock& block, const std::vector<std::size_t>& rows) {
  Geometry geometry;
  geometry.rounding.is_fractional = block.rows("_atom_site_fract_x") > 0;
  if (geometry.rounding.is_fractional || block.number("_cell_length_a", 0, 1) != 1)
    set_cell_by_parameters(geometry, block.triple("_cell_length_", {"a", "b", "c"}),
                           block.triple("_cell_angle_", cif_angles, 0, 90), block.file());
  std::vector<SiteProperties> sites = read_cif_sites(block, rows, geometry);
  if (geometry.cell) {
    apply_cif_scale(block, geometry);
    sites = fill_cif_cell(block, geometry, sites);
  }
  take_site_properties(geometry, sites);
  require_formula(block, geometry);
  if (block.rows("_atom_site_group_pdb") > 0) require_hydrogens(geometry, block.file());
  std::string record = block.text({"_orthowave_record"});
  std::ranges::replace(record, '\n', ' ');
  read_own_record(record, Lines("", block.file()), geometry);
  account_for_cif_tags(block, geometry);
  return geometry;
}

bool looks_like_cif(std::string_view text) {
  Lines lines(text, "", "#");
  return !lines.done() && lowercase(lines.words("")[0]).starts_with("data_") &&
         has_line(text, [](std::string_view line) { return line.starts_with('_'); });
}

/// Puts the file's name before any error of `read`.
auto in_cif(std::string_view file, const auto& read) {
  try {
    return read();
  } catch (const std::exception& error) {
    const std::string_view cause = error.what();
    throw InputError(cause.starts_with(file) ? std::string(cause)
                                             : fmt::format("{}: {}", file, cause));
  }
}

Frames split_cif(std::string_view text, std::string_view file) {
  Frames frames;
  for (const CifColumns& parsed :
       in_cif(file, [&] { return parse_cif_blocks(text, std::string(file)); })) {
    const auto block = std::make_shared<const CifBlock>(parsed, file);
    std::map<std::string, std::size_t> numbers;
    std::vector<std::vector<std::size_t>> models;  // the rows of each
    const std::size_t count =
        std::max(block->rows("_atom_site_fract_x"), block->rows("_atom_site_cartn_x"));
    for (std::size_t row = 0; row < count; ++row) {
      const auto [number, is_new] =
          numbers.try_emplace(block->text({"_atom_site_pdbx_pdb_model_num"}, row), models.size());
      (is_new ? models.emplace_back() : models[number->second]).push_back(row);
    }
    for (const std::vector<std::size_t>& rows : models)
      frames.emplace_back(
          [=] { return in_cif(file, [&] { return read_cif_frame(*block, rows); }); });
  }
  return frames;
}

std::string write_cif(const Geometry& geometry) {
  const Matrix3 vectors = geometry.cell->vectors() / units::angstrom;
  // Lengths and angles stand for a right-handed cell.
  const double hand = vectors.determinant() > 0 ? 1 : -1;
  std::string text = "data_orthowave\n_space_group_name_H-M_alt 'P 1'\n";
  std::string record =
      record_of_state(geometry) + record_of_atoms(geometry) + record_of_fixed(geometry);
  for (std::size_t at = 70; (at = record.find(' ', at)) != std::string::npos; at += 70)
    record[at] = '\n';
  text += fmt::format("_orthowave_record\n;{}\n;\n", record);
  for (int i = 0; i < 3; ++i) {
    const double cosine =
        vectors.col((i + 1) % 3).normalized().dot(vectors.col((i + 2) % 3).normalized());
    text += fmt::format("_cell_length_{} {:.10f}\n_cell_angle_{} {:.10f}\n", "abc"[i],
                        vectors.col(i).norm(), cif_angles[i], 180 / pi * std::acos(cosine));
  }
  text +=
      "loop_\n_atom_site_label\n_atom_site_type_symbol\n_atom_site_fract_x\n_atom_site_fract_y\n_"
      "atom_site_fract_z\n";
  int number = 0;
  for (const Atom& atom : geometry.atoms) {
    const Vector3 x = hand * geometry.cell->fractional(atom.position);
    text += fmt::format("{0}{1} {0} {2:.12f} {3:.12f} {4:.12f}\n", element_symbol(atom.element),
                        ++number, x[0], x[1], x[2]);
  }
  return text;
}

}  // namespace

const StructureFormat cif_format{
    "a CIF", "*.cif *.mmcif *.mcif", looks_like_cif, parse_frame<split_cif>, write_cif, split_cif};

}  // namespace orthowave::detail
