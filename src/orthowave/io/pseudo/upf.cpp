// Quantum ESPRESSO's UPF, in rydberg and bohr. Version 1 gives in columns what version 2 gives in
// attributes.
#include <fmt/format.h>

#include <algorithm>

#include "orthowave/io/pseudo/formats.hpp"
#include "orthowave/io/pseudo/upf_tables.hpp"
#include "orthowave/io/pseudo/upf_tags.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/text/functional_names.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

using Eigen::ArrayXd;

struct UpfHeader {
  int version = 2;
  int element = 0;
  std::string kind;  ///< nc, sl, us, uspp, paw or 1/r
  bool has_core = false;
  bool has_spin_orbit = false;
  std::string_view functional;
  double valence = 0;
  int points = 0;
  int projectors = 0;
  int orbitals = 0;
  std::array<double, 2> cutoffs =
      {};  ///< of orbitals and density, in rydberg; 0 if none is advised

  bool is_augmented() const { return kind == "paw" || kind.starts_with("us"); }
};

UpfHeader read_upf1_header(Lines lines) {
  UpfHeader header;
  header.version = 1;
  lines.words("the version");
  header.element = read_element(lines, lines.words("the element")[0]);
  header.kind = lowercase(lines.words("the type")[0]);
  header.has_core = parse_logical(lines.words("the core correction flag")[0]).value_or(false);
  // Four slots, or one name. A short name and a label may follow.
  const Words names = lines.words("the functional");
  const auto label =
      std::ranges::find_if(names, [](auto word) { return word.starts_with("Exch"); });
  header.functional = {names[0].begin(), names[label - names.begin() >= 4 ? 3 : 0].end()};
  header.valence = lines.number(lines.words("the valence")[0], "the valence");
  lines.words("the total energy");
  const Words cutoffs = lines.words("the cutoffs");
  for (std::size_t i = 0; i < std::min<std::size_t>(cutoffs.size(), 2); ++i)
    header.cutoffs[i] = parse_number(cutoffs[i]).value_or(0);
  lines.words("the largest l");
  header.points =
      lines.integer(lines.words("the mesh size")[0], "the mesh size", 8, limits::radial_points);
  const Words counts = lines.words("the numbers of orbitals and projectors", 2);
  header.orbitals = lines.integer(counts[0], "the number of orbitals", 0, limits::projectors);
  header.projectors = lines.integer(counts[1], "the number of projectors", 0, limits::projectors);
  return header;
}

UpfHeader read_upf2_header(const UpfTag& tag) {
  const Lines lines = tag.body();
  const auto flag = [&](std::string_view name) {
    return parse_logical(tag.attribute(name)).value_or(false);
  };
  UpfHeader header;
  header.element = read_element(lines, tag.attribute("element"));
  header.kind = lowercase(tag.attribute("pseudo_type"));
  if (flag("is_coulomb")) header.kind = "1/r";
  if (flag("is_ultrasoft")) header.kind = "us";
  if (flag("is_paw")) header.kind = "paw";
  header.has_core = flag("core_correction");
  header.has_spin_orbit = flag("has_so");
  header.functional = tag.attribute("functional");
  header.cutoffs = {parse_number(tag.attribute("wfc_cutoff")).value_or(0),
                    parse_number(tag.attribute("rho_cutoff")).value_or(0)};
  if (header.is_augmented() || !tag.attribute("number_of_wfc").empty())
    header.orbitals =
        lines.integer(tag.attribute("number_of_wfc"), "number_of_wfc", 0, limits::projectors);
  header.valence = lines.number(tag.attribute("z_valence"), "z_valence");
  header.points = lines.integer(tag.attribute("mesh_size"), "mesh_size", 8, limits::radial_points);
  header.projectors =
      lines.integer(tag.attribute("number_of_proj"), "number_of_proj", 0, limits::projectors);
  return header;
}

UpfHeader read_upf_header(const UpfTag& root) {
  const UpfTag tag = root.require("PP_HEADER");
  const Lines lines = tag.body();
  UpfHeader header =
      tag.attribute("element").empty() ? read_upf1_header(lines) : read_upf2_header(tag);
  if (header.kind == "paw" && header.version == 1)
    lines.fail("PAW datasets are read from UPF 2 alone, as in pw.x: use a newer file");
  if (header.kind == "1/r") lines.fail("this is a bare Coulomb potential: use a pseudopotential");
  header.has_spin_orbit |= header.version == 1 && root.find("PP_ADDINFO");
  return header;
}

UpfProjector read_upf_projector(const UpfTag& tag, const UpfHeader& header) {
  Lines lines = tag.body();
  UpfProjector projector{0, header.points, ArrayXd::Zero(header.points)};
  if (header.version == 1) {
    projector.l = lines.integer(lines.words("a projector's index and l", 2)[1], "l", 0, 3);
    projector.end =
        lines.integer(lines.words("a projector's size")[0], "a projector's size", 1, header.points);
  } else {
    projector.l = lines.integer(tag.attribute("angular_momentum"), "angular_momentum", 0, 3);
    const std::string_view index = tag.attribute("cutoff_radius_index");
    const int end =
        index.empty() ? 0 : lines.integer(index, "cutoff_radius_index", 0, limits::radial_points);
    if (end > 0) projector.end = std::min(end, header.points);
  }
  const int stored = header.version == 1 ? projector.end : header.points;
  projector.value.head(stored) = read_upf_array(lines, stored, "PP_BETA");
  return projector;
}

Eigen::MatrixXd read_upf_coupling(Lines lines, const UpfHeader& header) {
  const int size = header.projectors;
  if (header.version == 2) return read_upf_array(lines, size * size, "PP_DIJ").reshaped(size, size);
  Eigen::MatrixXd coupling = Eigen::MatrixXd::Zero(size, size);
  for (int left =
           lines.integer(lines.words("PP_DIJ")[0], "the number of couplings", 0, size * size);
       left > 0; --left) {
    const Words words = lines.words("two indices and a coupling", 3);
    const int i = lines.integer(words[0], "a projector's index", 1, size) - 1;
    const int j = lines.integer(words[1], "a projector's index", 1, size) - 1;
    coupling(i, j) = coupling(j, i) = lines.number(words[2], "a coupling");
  }
  return coupling;
}

/// The total angular momentum j of each projector.
std::vector<double> read_upf_momenta(const UpfTag& root, const UpfHeader& header) {
  std::vector<double> momenta;
  if (header.version == 1) {
    Lines lines = root.require("PP_ADDINFO").body();
    for (int i = 0; i < header.orbitals; ++i) lines.words("an orbital's quantum numbers");
    for (int i = 0; i < header.projectors; ++i)
      momenta.push_back(lines.number(lines.words("a projector's l and j", 2)[1], "j"));
    return momenta;
  }
  for (int i = 1; i <= header.projectors; ++i) {
    const UpfTag tag = root.require("PP_SPIN_ORB").require(fmt::format("PP_RELBETA.{}", i));
    momenta.push_back(tag.body().number(tag.attribute("jjj"), "jjj"));
  }
  return momenta;
}

std::vector<UpfOrbital> read_upf_orbitals(const UpfTag& root, const UpfHeader& header) {
  const UpfTag block = root.require("PP_PSWFC");
  Lines lines = block.body();
  TagSeries series(block, "PP_CHI");
  std::vector<UpfOrbital> orbitals;
  for (int i = 1; i <= header.orbitals; ++i) {
    Words words;
    if (header.version == 1) {
      words = lines.words("an orbital's name, l and occupation", 3);
    } else {
      const UpfTag& tag = series.next(std::to_string(i));
      words = {tag.attribute("label"), tag.attribute("l"), tag.attribute("occupation")};
      lines = tag.body();
    }
    orbitals.push_back({lines.integer(words[1], "l", 0, 3), lines.number(words[2], "an occupation"),
                        read_upf_array(lines, header.points, "PP_PSWFC"),
                        static_cast<int>(parse_number(words[0].substr(0, 1)).value_or(0))});
  }
  if (header.has_spin_orbit && header.version == 1) lines = root.require("PP_ADDINFO").body();
  for (int i = 1; header.has_spin_orbit && i <= header.orbitals; ++i) {
    orbitals[i - 1].j = lines.number(
        header.version == 1
            ? lines.words("an orbital's quantum numbers", 4)[3]
            : root.require("PP_SPIN_ORB").require(fmt::format("PP_RELWFC.{}", i)).attribute("jchi"),
        "an orbital's j");
  }
  return orbitals;
}

void read_upf_nonlocal(const UpfTag& root, const UpfHeader& header, UpfTables& tables) {
  const UpfTag block = root.require("PP_NONLOCAL");
  TagSeries series(block, "PP_BETA");
  for (int i = 1; i <= header.projectors; ++i)
    tables.projectors.push_back(read_upf_projector(series.next(std::to_string(i)), header));
  tables.coupling = read_upf_coupling(block.require("PP_DIJ").body(), header);
  if (header.has_spin_orbit) tables.momenta = read_upf_momenta(root, header);
  if (header.is_augmented())
    (header.version == 1 ? read_upf1_augmentation : read_upf2_augmentation)(root, tables);
  if (header.kind == "paw") read_upf_sphere(root, tables);
}

bool looks_like_upf(std::string_view text) {
  return text.find("<PP_") != std::string_view::npos || text.find("<UPF") != std::string_view::npos;
}

Pseudopotential parse_upf(std::string_view text, std::string_view file, PseudoEntry /*entry*/) {
  const UpfTag root(text, file);
  const UpfHeader header = read_upf_header(root);
  UpfTables tables;
  tables.radius = numbers_in(root, "PP_R", header.points);
  tables.spacing = numbers_in(root, "PP_RAB", header.points);
  tables.local = numbers_in(root, "PP_LOCAL", header.points);
  if (header.has_core) tables.core = numbers_in(root, "PP_NLCC", header.points);
  if (header.projectors > 0) read_upf_nonlocal(root, header, tables);
  try {
    if (header.orbitals > 0) tables.orbitals = read_upf_orbitals(root, header);
  } catch (const InputError&) {
    if (header.is_augmented()) throw;  // for the others, the pseudo-atom stands in
  }

  Pseudopotential pseudo;
  pseudo.element = header.element;
  pseudo.valence = header.valence;
  pseudo.functional = functional_from_name(header.functional);
  const auto [of_orbitals, of_density] = header.cutoffs;
  if (of_orbitals > 0 && of_orbitals < limits::ecut)
    pseudo.suggested_cutoff = std::ceil(units::rydberg * of_orbitals);
  if (header.is_augmented() && of_density > 0 && of_density < limits::ecut)
    pseudo.suggested_density_cutoff = std::ceil(units::rydberg * of_density);
  convert_upf_tables(std::move(tables), root.require("PP_HEADER").body(), pseudo);
  return pseudo;
}

}  // namespace

const PseudoFormat upf_format{looks_like_upf, parse_upf};

}  // namespace orthowave::detail
