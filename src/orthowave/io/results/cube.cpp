#include "orthowave/io/cube.hpp"

#include <fmt/format.h>

#include <cmath>
#include <iterator>

#include "orthowave/basis/grid.hpp"
#include "orthowave/energy/system.hpp"
#include "orthowave/ground_state/run/orbital_values.hpp"
#include "orthowave/io/text/safe_file.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {

void write_cube(const std::filesystem::path& path, const GroundState& state,
                const Eigen::ArrayXd& values, const std::string& title) {
  std::string text =
      fmt::format("Orthowave: {}\nOUTER LOOP: X, MIDDLE LOOP: Y, INNER LOOP: Z\n", title);
  const auto out = std::back_inserter(text);
  const auto end_line = [&](const Vector3& v) {
    fmt::format_to(out, " {:13.8f} {:13.8f} {:13.8f}\n", v[0], v[1], v[2]);
  };
  const Structure& structure = state.structure;
  // The grid point at which the box begins.
  const Eigen::Array3i size(state.grid[0], state.grid[1], state.grid[2]);
  const Eigen::Array3d wanted = state.dipole ? vacuum_corner(structure) : Vector3::Zero();
  const Eigen::Array3i first = (wanted * size.cast<double>()).round().cast<int>();
  const Eigen::Array3d corner = first.cast<double>() / size.cast<double>();
  fmt::format_to(out, "{:5}", structure.atoms.size());
  end_line(structure.cell.vectors() * corner.matrix());
  for (int axis = 0; axis < 3; ++axis) {
    fmt::format_to(out, "{:5}", state.grid[axis]);
    end_line(structure.cell.vectors().col(axis) / state.grid[axis]);
  }
  const std::vector<Vector3> positions = positions_in_cell(structure, corner - 1e-9);
  for (std::size_t a = 0; a < positions.size(); ++a) {
    fmt::format_to(out, "{0:5} {0:4}.000000", structure.atoms[a].element);
    end_line(positions[a]);
  }
  const detail::Grid grid{structure.cell, state.grid};
  for (Eigen::Index i = 0; i < values.size(); ++i) {
    const Eigen::Array3i point = grid.point(i);
    Eigen::Index source = 0;
    for (int axis = 0; axis < 3; ++axis) {
      source = source * size[axis] +
               ((point[axis] + first[axis]) % size[axis] + size[axis]) % size[axis];
    }
    const int place = point[2] + 1;
    fmt::format_to(out, " {:12.5E}{}", std::abs(values[source]) < 1e-99 ? 0 : values[source],
                   place % 6 == 0 || place == state.grid[2] ? "\n" : "");
  }
  detail::write_text_file(path, text);
}

Eigen::ArrayXd orbital_on_grid(const GroundState& state, int block, int column,
                               const Communicator& ranks) {
  const OrbitalBlock& source = state.blocks.at(block);
  if (column < 0 || column >= source.eigenvalues.size()) {
    throw InputError(
        fmt::format("there is no orbital {} among {}: set [electrons] bands for empty ones",
                    column + 1, source.eigenvalues.size()));
  }
  return detail::orbital_values(state, source, column, ranks);
}

Eigen::ArrayXd electrostatic_potential(const Calculation& calculation, const GroundState& state) {
  detail::SystemExtras extras{.only = detail::list_terms(calculation.model, {})};
  std::erase_if(extras.only, [](const detail::Term& term) {
    return !term.of_densities || term.traits.projectors || term.reported_as == &EnergyTerms::xc ||
           term.reported_as == &EnergyTerms::nonlocal_correlation;
  });
  const BasisSettings basis{
      .ecut = state.ecut, .fft_grid = state.grid, .ecutrho = calculation.basis.ecutrho};
  const detail::System system(state.structure, calculation.pseudopotentials, calculation.model,
                              basis, 1, {}, extras);
  return system.potential.electrostatic({detail::charge_columns(state.density).rowwise().sum()});
}

}  // namespace orthowave
