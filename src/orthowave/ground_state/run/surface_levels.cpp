// The potential across a slab: its planar average, and the vacuum levels on either side.
#include "orthowave/ground_state/run/findings.hpp"

#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/structure/notes.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// The one axis across which the system is a slab, if there is one.
std::optional<int> surface_axis(const Model& model, const Structure& structure) {
  if (is_isolated(model)) return std::nullopt;
  if (model.sawtooth.exists()) return placed_sawtooth(model, structure).axis;
  const int vacuums =
      int{has_vacuum(structure, 0)} + int{has_vacuum(structure, 1)} + int{has_vacuum(structure, 2)};
  return is_slab(model) || vacuums == 1 ? vacuum_axis(structure) : std::nullopt;
}

Eigen::ArrayXd planar_average(const Grid& grid, const Eigen::Ref<const Field>& field, int axis) {
  Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(grid.shape[axis]);
  for (Index line = 0; line * grid.shape[2] < grid.size(); ++line) {
    const auto values = field.segment(line * grid.shape[2], grid.shape[2]);
    if (axis == 2)
      sums += values;
    else
      sums[axis == 0 ? line / grid.shape[1] : line % grid.shape[1]] += values.sum();
  }
  return sums * grid.shape[axis] / static_cast<double>(grid.size());
}

/// Separate molecules, which a plane can pass between, have no work function.
bool is_sheet(const Grid& grid, const Field& density, int across) {
  return std::ranges::all_of(std::array{1, 2}, [&](int turn) {
    const Eigen::ArrayXd planes = planar_average(grid, density, (across + turn) % 3);
    return planes.minCoeff() > 0.005 * planes.maxCoeff();
  });
}

}  // namespace

void add_surface_levels(const System& system, const Densities& densities, GroundState& state) {
  const Model& model = system.model;
  const Structure& structure = system.ions.structure();
  const std::optional<int> axis = surface_axis(model, structure);
  if (!axis) return;
  const Grid& grid = system.grid;
  const Eigen::ArrayXd potential =
      planar_average(grid, system.potential.electrostatic(densities), *axis);
  const Field electrons_here = charge_columns(densities.charge).rowwise().sum();
  const Eigen::ArrayXd density = planar_average(grid, electrons_here, *axis);
  state.surface = {*axis, potential};

  // The levels are read a bohr to either side of where the potential jumps or turns. In a layer's
  // cell, the half around that plane holds the layer's own potential upside down.
  const int count = grid.shape[*axis];
  const double height = grid.cell.height(*axis), corner = vacuum_corner(structure)[*axis];
  const double first = model.sawtooth.exists() ? placed_sawtooth(model, structure).peak : corner;
  const double last = first + (model.sawtooth.exists() ? model.sawtooth.width : 0);
  const auto plane_at = [&](double x) { return std::lround(count * (x - std::floor(x))) % count; };
  const double distance = is_layer(model) ? 0.25 : 1 / height;
  const Index below = plane_at(last + distance), above = plane_at(first - distance);
  const double electrons = std::max(density[below], density[above]);
  if (has_had_time(state) && is_layer(model) && electrons > 5e-4)
    state.notes.push_back(
        warning("the density is {:.1e} per bohr³ where a layer must end, at half the cell's "
                "height: widen the vacuum, or use boundary = \"slab\"",
                electrons));
  if (has_had_time(state) && !is_layer(model) && electrons > 5e-5 &&
      (is_slab(model) || model.sawtooth.exists()))
    state.notes.push_back(
        warning("the density reaches {:.1e} per bohr³ where the potential jumps: widen the vacuum, "
                "or move the jump to its middle",
                electrons));

  const bool is_charged = std::abs(state.electrons - system.ions.charges().sum()) > 1e-6;
  if (is_charged || model.sawtooth.field != 0 || !model.field.isZero(0))
    return;  // then the vacuum has no level
  const double step =
      (potential[above] - potential[below]) * height / 2;  // that the images' dipoles make up for
  if (!is_slab(model) && !model.sawtooth.exists() && std::abs(step) > 0.05 * units::electronvolt) {
    if (has_had_time(state))
      state.notes.push_back(
          warning("the slab has a dipole, whose images put a field across it, by {:.2f} V in all: "
                  "use boundary = \"slab\" or dipole_correction",
                  std::abs(step) / units::electronvolt));
    return;
  }
  if (model.sawtooth.exists() || is_sheet(grid, electrons_here, *axis))
    state.surface->vacuum_levels = Eigen::Vector2d(potential[below], potential[above]);
}

}  // namespace orthowave::detail
