// ABINIT's format 8: tables of "index r values…" on a uniform mesh that starts at r = 0.
#include "orthowave/io/pseudo/formats.hpp"

#include <fmt/format.h>

#include <array>

#include "orthowave/io/limits.hpp"
#include "orthowave/pseudo/detail/spin_orbit_form.hpp"
#include "orthowave/pseudo/mesh.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

struct Psp8Table {
  Eigen::ArrayXd radius;
  Eigen::ArrayXd spacing;
  Eigen::ArrayXXd columns;
};

Psp8Table read_psp8_table(Lines& lines, int points, int columns, std::string_view what) {
  Psp8Table table{Eigen::ArrayXd(points), {}, Eigen::ArrayXXd(points, columns)};
  for (int i = 0; i < points; ++i) {
    const Words words = lines.words(what, 2 + columns);
    table.radius[i] = lines.number(words[1], what);
    for (int j = 0; j < columns; ++j) table.columns(i, j) = lines.number(words[2 + j], what);
  }
  const double step = table.radius[points - 1] / (points - 1);
  const Eigen::ArrayXd uniform = Eigen::ArrayXd::LinSpaced(points, 0, table.radius[points - 1]);
  if (!(step > 0) || (table.radius - uniform).abs().maxCoeff() > 1e-4 * step) {
    lines.fail(fmt::format("the mesh of {} is not uniform from r = 0", what));
  }
  table.radius = uniform;
  table.spacing = Eigen::ArrayXd::Constant(points, step);
  return table;
}

/// A line of l and the energies, then r·p(r) for each projector.
void read_psp8_projectors(Lines& lines, int l, int count, int points, Pseudopotential& pseudo) {
  const Words energies = lines.words("l and the projectors' energies", 1 + count);
  lines.integer(energies[0], "l", l, l);
  const Eigen::Index first = pseudo.coupling.rows();
  pseudo.coupling.conservativeResizeLike(Eigen::MatrixXd::Zero(first + count, first + count));
  for (int i = 0; i < count; ++i) {
    pseudo.coupling(first + i, first + i) = lines.number(energies[1 + i], "a projector's energy");
  }
  const Psp8Table table = read_psp8_table(lines, points, count, "the projectors");
  for (int i = 0; i < count; ++i) {
    pseudo.projectors.push_back(
        tabulated(l, table.radius, table.spacing, table.columns.col(i) / table.radius));
  }
}

void read_psp8_local(Lines& lines, int local_l, int points, Pseudopotential& pseudo) {
  lines.integer(lines.words("the local potential")[0], "lloc", local_l, local_l);
  const Psp8Table table = read_psp8_table(lines, points, 1, "the local potential");
  // The integrals end with the mesh, as ABINIT's do, or where the tail is only noise.
  const Eigen::Index end = std::max<Eigen::Index>((table.radius <= 10).count(), 4);
  set_local_potential(pseudo, table.radius.head(end), table.spacing.head(end),
                      table.columns.col(0).head(end));
}

/// The number of projectors for each l from `first_l` to `max_l`.
std::array<int, 4> read_psp8_counts(Lines& lines, int first_l, int max_l, std::string_view what) {
  std::array<int, 4> counts{};
  const Words words = lines.words(what, max_l + 1 - first_l);
  for (int l = first_l; l <= max_l; ++l)
    counts[l] = lines.integer(words[l - first_l], what, 0, limits::projectors / 4);
  return counts;
}

}  // namespace

Pseudopotential parse_psp8(Lines& lines, const AbinitHeader& header) {
  if (header.third_line.size() < 5) lines.fail("expected pspcod, pspxc, lmax, lloc and mmax");
  const int local_l = lines.integer(header.third_line[3], "lloc", 0, 99);
  const int points = lines.integer(header.third_line[4], "mmax", 8, limits::radial_points);
  const bool has_core = lines.number(lines.words("rchrg and fchrg", 2)[1], "fchrg") > 0;
  const auto counts = read_psp8_counts(lines, 0, header.max_l, "nproj");
  const bool has_spin_orbit =
      lines.integer(lines.words("extension_switch")[0], "extension_switch", 0, 3) >= 2;
  const auto spin_orbit_counts =
      has_spin_orbit ? read_psp8_counts(lines, 1, header.max_l, "nprojso") : std::array<int, 4>{};

  Pseudopotential pseudo;
  pseudo.element = header.element;
  pseudo.valence = header.valence;
  for (int l = 0; l <= header.max_l; ++l) {
    if (l == local_l) {
      read_psp8_local(lines, local_l, points, pseudo);
    } else if (counts[l] > 0) {
      read_psp8_projectors(lines, l, counts[l], points, pseudo);
    }
  }
  if (local_l > header.max_l) read_psp8_local(lines, local_l, points, pseudo);

  // The projectors above are the scalar-relativistic ones. These are the factor of L·S.
  SpinOrbitForm form{pseudo.projectors, Eigen::VectorXd::Zero(pseudo.coupling.rows()),
                     pseudo.coupling};
  for (int l = 1; l <= header.max_l; ++l) {
    if (spin_orbit_counts[l] == 0) continue;
    Pseudopotential part;
    read_psp8_projectors(lines, l, spin_orbit_counts[l], points, part);
    add_channel(part.projectors, 0 * part.coupling, part.coupling, form);
  }
  if (!form.momenta.isZero(0)) pseudo.spin_orbit = std::move(form);
  if (has_core) {
    const Psp8Table table = read_psp8_table(lines, points, 1, "the core density");
    pseudo.core_density =
        tabulated(0, table.radius, table.spacing, table.columns.col(0) / (4 * pi));
  }
  return pseudo;
}

}  // namespace orthowave::detail
