// Quantum ESPRESSO's UPF, in rydberg and bohr. Version 1 gives in columns what version 2 gives in
// attributes. The integrals run over the same points as in pw.x.
#include <fmt/core.h>

#include <algorithm>

#include "orthowave/io/pseudo/formats.hpp"
#include "orthowave/io/pseudo/functional_names.hpp"
#include "orthowave/io/pseudo/upf_tags.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/pseudo/mesh.hpp"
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
  double cutoff = 0;  ///< for the orbitals, in rydberg; 0 if none is advised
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
  header.cutoff = parse_number(lines.words("the cutoffs")[0]).value_or(0);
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
  header.cutoff = parse_number(tag.attribute("wfc_cutoff")).value_or(0);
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
  if (header.kind == "paw" || header.kind.starts_with("us")) {
    lines.fail(
        fmt::format("this is {}, which needs augmentation charges: use a norm-conserving file",
                    header.kind == "paw" ? "a PAW dataset" : "an ultrasoft pseudopotential"));
  }
  if (header.kind == "1/r")
    lines.fail("this is a bare Coulomb potential: use a norm-conserving pseudopotential");
  header.has_spin_orbit |= header.version == 1 && root.find("PP_ADDINFO");
  return header;
}

ArrayXd read_upf_array(Lines lines, int count, std::string_view what) {
  const std::vector<double> numbers = lines.numbers(count, what);
  return ArrayXd::Map(numbers.data(), count);
}

struct UpfMesh {
  ArrayXd radius;
  ArrayXd spacing;

  /// Simpson's rule in pw.x takes an odd number of points.
  Eigen::Index odd(Eigen::Index count) const {
    const Eigen::Index held = std::clamp<Eigen::Index>(count, 5, radius.size());
    return held % 2 == 1 ? held : held - 1;
  }
};

UpfMesh read_upf_mesh(const UpfTag& root, int points) {
  const Lines lines = root.require("PP_R").body();
  UpfMesh mesh{read_upf_array(lines, points, "PP_R"),
               read_upf_array(root.require("PP_RAB").body(), points, "PP_RAB")};
  if (mesh.radius[0] < 0 || (mesh.radius.tail(points - 1) <= mesh.radius.head(points - 1)).any()) {
    lines.fail("the radii in PP_R must rise from zero or above");
  }
  return mesh;
}

struct UpfProjector {
  int l = 0;
  int end = 0;    ///< the number of points that count
  ArrayXd value;  ///< r·p(r)
};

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

/// The total angular momentum j of each projector. Old scalar files list zeros.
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

/// Each pair with j = l ± ½ becomes one projector, as in pw.x: D = Σ w_j·D_j and p = Σ
/// w_j·√(D_j/D)·p_j, with the weights w_j = (2j + 1)/(4l + 2).
void average_spin_orbit(const std::vector<double>& momenta, const Lines& place,
                        std::vector<UpfProjector>& projectors, Eigen::MatrixXd& coupling) {
  if (std::ranges::count(momenta, 0) == std::ssize(momenta)) return;
  if (!coupling.isDiagonal())
    place.fail(
        "spin-orbit projectors with couplings between them cannot be averaged: use a "
        "scalar-relativistic file");
  std::vector<UpfProjector> averages;
  std::vector<double> strengths;
  for (Eigen::Index i = 0; i < std::ssize(projectors); ++i) {
    UpfProjector& average = averages.emplace_back(projectors[i]);
    double& strength = strengths.emplace_back(coupling(i, i));
    const int l = average.l;
    if (l == 0) continue;
    const Eigen::Index next = i + 1;
    if (next == std::ssize(projectors) || projectors[next].l != l ||
        std::abs(momenta[i] - l) != 0.5 || momenta[i] + momenta[next] != 2 * l)
      place.fail("the spin-orbit projectors do not come in pairs with j = l ± 1/2");
    if (!(coupling(i, i) * coupling(next, next) > 0))
      place.fail(
          "two spin-orbit projectors differ in sign, and cannot be averaged: use a "
          "scalar-relativistic file");
    const double weight = (2 * momenta[i] + 1) / (4 * l + 2);
    strength = weight * coupling(i, i) + (1 - weight) * coupling(next, next);
    average.value =
        weight * std::sqrt(coupling(i, i) / strength) * projectors[i].value +
        (1 - weight) * std::sqrt(coupling(next, next) / strength) * projectors[next].value;
    average.end = std::max(average.end, projectors[++i].end);
  }
  projectors = std::move(averages);
  coupling = Eigen::VectorXd::Map(strengths.data(), std::ssize(strengths)).asDiagonal();
}

void read_upf_nonlocal(const UpfTag& root, const UpfHeader& header, const UpfMesh& mesh,
                       Pseudopotential& pseudo) {
  const UpfTag block = root.require("PP_NONLOCAL");
  std::vector<UpfProjector> projectors;
  std::optional<UpfTag> tag;
  for (int i = 1; i <= header.projectors; ++i) {
    const std::string numbered = fmt::format("PP_BETA.{}", i);
    const bool is_numbered = header.version == 2 && !block.find("PP_BETA");
    tag = is_numbered ? block.require(numbered) : block.require("PP_BETA", tag ? &*tag : nullptr);
    projectors.push_back(read_upf_projector(*tag, header));
  }
  pseudo.coupling = units::rydberg * read_upf_coupling(block.require("PP_DIJ").body(), header);
  if (header.has_spin_orbit) {
    average_spin_orbit(read_upf_momenta(root, header), block.body(), projectors, pseudo.coupling);
    if (std::ssize(projectors) < header.projectors) pseudo.source = "the average over j";
  }
  const Eigen::Index end = mesh.odd(std::ranges::max(projectors, {}, &UpfProjector::end).end);
  for (const UpfProjector& projector : projectors) {
    pseudo.projectors.push_back(tabulated(projector.l, mesh.radius.head(end),
                                          mesh.spacing.head(end),
                                          (projector.value / mesh.radius).head(end)));
  }
}

bool looks_like_upf(std::string_view text) {
  return text.find("<PP_") != std::string_view::npos || text.find("<UPF") != std::string_view::npos;
}

Pseudopotential parse_upf(std::string_view text, std::string_view file, PseudoEntry /*entry*/) {
  const UpfTag root(text, file);
  const UpfHeader header = read_upf_header(root);
  const UpfMesh mesh = read_upf_mesh(root, header.points);
  Pseudopotential pseudo;
  pseudo.element = header.element;
  pseudo.valence = header.valence;
  pseudo.functional = functional_from_name(header.functional);
  if (header.cutoff > 0 && header.cutoff < limits::ecut)
    pseudo.suggested_cutoff = std::ceil(units::rydberg * header.cutoff);

  // Past the first point beyond 10 bohr, V + Z/r is only noise, which r² would magnify.
  const Eigen::Index end = mesh.odd((mesh.radius <= 10).count() + 1);
  const auto up_to_end = [&](std::string_view name) -> ArrayXd {
    return read_upf_array(root.require(name).body(), header.points, name).head(end);
  };
  const ArrayXd radius = mesh.radius.head(end);
  const ArrayXd spacing = mesh.spacing.head(end);
  set_local_potential(pseudo, radius, spacing, units::rydberg * up_to_end("PP_LOCAL"));
  if (header.has_core) pseudo.core_density = tabulated(0, radius, spacing, up_to_end("PP_NLCC"));
  if (header.projectors > 0) read_upf_nonlocal(root, header, mesh, pseudo);
  return pseudo;
}

}  // namespace

const PseudoFormat upf_format{looks_like_upf, parse_upf};

}  // namespace orthowave::detail
