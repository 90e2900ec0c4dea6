// Crystallographic Information Files. gemmi parses them, and knows the space groups.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "orthowave/io/structures/asymmetric_unit.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/structures/cif_syntax.hpp"
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

class CifBlock {
 public:
  CifBlock(const CifColumns& columns, std::string_view file) : file_(file) {
    // The newer dictionaries write _cell.length_a for _cell_length_a.
    for (const auto& [tag, values] : columns) {
      std::string name = lowercase(tag);
      std::ranges::replace(name, '.', '_');
      columns_[name] = values;
    }
  }

  std::size_t rows(const std::string& tag) const {
    return columns_.contains(tag) ? columns_.at(tag).size() : 0;
  }

  /// Of the first of these tags that has a value; else empty.
  std::string text(std::initializer_list<std::string> tags, std::size_t row = 0) const {
    for (const std::string& tag : tags) {
      if (row < rows(tag) && !columns_.at(tag)[row].empty())
        return std::string(trim(columns_.at(tag)[row]));
    }
    return {};
  }

  /// Without its uncertainty, as in 5.431(2).
  double number(const std::string& tag, std::size_t row = 0,
                std::optional<double> otherwise = {}) const {
    const std::string word = text({tag}, row);
    const auto value = word.empty() ? otherwise : parse_number(word.substr(0, word.find('(')));
    if (!value) fail(fmt::format("expected a number for {}, found {}", tag, quote(word)));
    return *value;
  }

  std::string_view file() const { return file_; }
  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}", file_, cause));
  }

 private:
  std::string_view file_;
  CifColumns columns_;
};

/// The listed operations, or else those of the named group.
std::vector<gemmi::Op> cif_operations(const CifBlock& block, const std::array<double, 6>& cell,
                                      std::vector<std::string>& notes) {
  std::vector<gemmi::Op> listed;
  for (std::string triplet;
       !(triplet = block.text({"_space_group_symop_operation_xyz", "_symmetry_equiv_pos_as_xyz"},
                              listed.size()))
            .empty();)
    listed.push_back(gemmi::parse_triplet(triplet));
  if (!listed.empty()) return listed;
  if (const std::string hall =
          block.text({"_space_group_name_hall", "_symmetry_space_group_name_hall"});
      !hall.empty())
    return gemmi::symops_from_hall(hall.c_str()).all_ops_sorted();

  const std::string name = block.text({"_space_group_name_h-m_alt",
                                       "_symmetry_space_group_name_h-m", "_space_group_name_h-m",
                                       "_space_group_it_number", "_symmetry_int_tables_number"});
  if (name.empty()) {
    notes.push_back(
        fmt::format("warning: {} names no symmetry, so its atoms are taken to be all in the cell",
                    block.file()));
    return {gemmi::Op::identity()};
  }
  std::string plain = name;
  std::erase(plain, '_');
  const gemmi::SpaceGroup* group = gemmi::find_spacegroup_by_name(plain, cell[3], cell[5]);
  if (!group)
    block.fail(fmt::format("the space group {} is not known: list its operations", quote(name)));
  if (group->ext == '1' && name.find(':') == std::string::npos) {
    const bool is_second = block.text({"_space_group_it_coordinate_system_code"}).starts_with('2');
    if (is_second)
      group = gemmi::find_spacegroup_by_name(std::string(group->hm) + ":2");
    else
      notes.push_back(
          fmt::format("warning: {} does not say which origin {} has: the first is taken, and "
                      "\"{}:2\" would give the second",
                      block.file(), group->hm, group->hm));
  }
  return group->operations().all_ops_sorted();
}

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

/// Hydrogen is often not located, and a wrong origin changes the number of atoms.
void compare_with_formula(const CifBlock& block, Geometry& geometry) {
  const std::string formula = block.text({"_chemical_formula_sum"});
  std::map<int, double> stated;
  double total = 0;
  for (std::string_view rest = formula, word; !(word = take_word(rest)).empty();) {
    const std::size_t digits = std::min(word.find_first_of("0123456789."), word.size());
    const auto element = element_of_label(word.substr(0, digits));
    const auto count = digits == word.size() ? 1 : parse_number(word.substr(digits));
    if (!element || !count) return;
    stated[*element] += *count;
    total += *count;
  }
  for (const auto& [element, count] : stated) {
    const auto found =
        static_cast<double>(std::ranges::count(geometry.atoms, element, &Atom::element));
    if (std::abs(found / static_cast<double>(geometry.atoms.size()) - count / total) < 2e-3)
      continue;
    geometry.notes.push_back(
        fmt::format("warning: the atoms of {} are not in the proportions of its formula {}: some "
                    "may be missing",
                    block.file(), quote(formula)));
    return;
  }
}

Geometry read_cif_block(const CifBlock& block, Geometry geometry) {
  const bool is_fractional = block.rows("_atom_site_fract_x") > 0;
  const std::string coordinate = is_fractional ? "_atom_site_fract_" : "_atom_site_cartn_";
  std::array<double, 6> cell{};
  if (is_fractional || block.number("_cell_length_a", 0, 1) != 1) {
    cell = {block.number("_cell_length_a"),          block.number("_cell_length_b"),
            block.number("_cell_length_c"),          block.number("_cell_angle_alpha", 0, 90),
            block.number("_cell_angle_beta", 0, 90), block.number("_cell_angle_gamma", 0, 90)};
    geometry.cell = cell_of_parameters(cell, block.file());
    geometry.periodic = true;
  }
  const Matrix3 axes =
      is_fractional ? geometry.cell->vectors() : Matrix3(units::angstrom * Matrix3::Identity());
  AtomList atoms;
  for (std::size_t row = 0; row < block.rows(coordinate + 'x'); ++row) {
    if (block.text({"_atom_site_calc_flag"}, row) == "dum") continue;
    const std::string label = block.text({"_atom_site_type_symbol", "_atom_site_label"}, row);
    const std::string place = fmt::format("{}: site {} ({})", block.file(), row + 1, label);
    require_full_occupancy(block.number("_atom_site_occupancy", row, 1), place);
    const Vector3 x(block.number(coordinate + 'x', row), block.number(coordinate + 'y', row),
                    block.number(coordinate + 'z', row));
    atoms.add(place, cif_element_label(label), axes * x);
  }
  atoms.move_into(geometry);
  if (geometry.cell)
    expand_by_symmetry(geometry, cif_operations(block, cell, geometry.notes), block.file());
  compare_with_formula(block, geometry);
  return geometry;
}

bool looks_like_cif(std::string_view text) {
  Lines lines(text, "", "#");
  return !lines.done() && lowercase(lines.words("")[0]).starts_with("data_") &&
         has_line(text, [](std::string_view line) { return line.starts_with('_'); });
}

Geometry parse_cif(std::string_view text, std::string_view file, std::optional<int> frame) {
  try {
    std::vector<CifBlock> blocks;
    for (const CifColumns& parsed : parse_cif_blocks(text, std::string(file))) {
      CifBlock block(parsed, file);
      if (block.rows("_atom_site_fract_x") + block.rows("_atom_site_cartn_x") > 0)
        blocks.push_back(std::move(block));
    }
    Geometry geometry;
    const std::size_t index = frame_index(blocks.size(), frame, file, geometry.notes);
    return read_cif_block(blocks[index], geometry);
  } catch (const std::exception& error) {
    const std::string_view cause = error.what();
    throw InputError(cause.starts_with(file) ? std::string(cause)
                                             : fmt::format("{}: {}", file, cause));
  }
}

std::string write_cif(const Geometry& geometry) {
  const Matrix3 vectors = geometry.cell->vectors() / units::angstrom;
  // Lengths and angles stand for a right-handed cell.
  const double hand = vectors.determinant() > 0 ? 1 : -1;
  std::string text = "data_orthowave\n_space_group_name_H-M_alt 'P 1'\n";
  constexpr std::array angles = {"alpha", "beta", "gamma"};
  for (int i = 0; i < 3; ++i) {
    const double cosine =
        vectors.col((i + 1) % 3).normalized().dot(vectors.col((i + 2) % 3).normalized());
    text += fmt::format("_cell_length_{} {:.10f}\n_cell_angle_{} {:.10f}\n", "abc"[i],
                        vectors.col(i).norm(), angles[i], 180 / pi * std::acos(cosine));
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

const StructureFormat cif_format{"a CIF", "*.cif *.mmcif", looks_like_cif, parse_cif, write_cif};

}  // namespace orthowave::detail
