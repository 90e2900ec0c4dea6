#include "orthowave/ground_state/start/reduction.hpp"

#include <algorithm>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/basis/grid.hpp"
#include "orthowave/energy/traits.hpp"
#include "orthowave/ground_state/bands.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// Finding the symmetry of a larger grid would take long, and the plan refuses it anyway.
constexpr double most_symmetric_points = 1e8;

/// ψ(Rx + t), or its conjugate, has the coefficient c_m·e^(2πi(k + m)·t) at ±Rᵀ(k + m).
OrbitalBlock turned(const OrbitalBlock& source, const SymmetryOperation& operation,
                    const KPoint& target) {
  const Vector3 apart = operation.rotation.transpose() * source.kpoint.k - target.k;
  const double sign = (apart - apart.array().round().matrix()).norm() < 1e-6 ? 1 : -1;
  OrbitalBlock block{target,        source.spin, source.eigenvalues, source.occupations,
                     source.miller, {}};
  for (Miller& miller : block.miller) {
    const Vector3 m =
        sign * (operation.rotation.transpose() * (source.kpoint.k + as_vector(miller))) - target.k;
    for (int axis = 0; axis < 3; ++axis) miller[axis] = static_cast<int>(std::lround(m[axis]));
  }
  block.fetch = [&source, sign, shift = operation.translation](Index first, Index count) {
    Eigen::MatrixXcd c = source.columns(first, count);
    for (Index row = 0; row < c.rows(); ++row)
      c.row(row) *=
          std::polar(1.0, 2 * pi * (source.kpoint.k + as_vector(source.miller[row])).dot(shift));
    if (sign < 0) c = c.conjugate();
    return c;
  };
  return block;
}

bool are_same_points(const std::vector<KPoint>& a, const std::vector<KPoint>& b) {
  return std::ranges::equal(
      a, b, [](const KPoint& p, const KPoint& q) { return (p.k - q.k).norm() < 1e-9; });
}

}  // namespace

Reduction reduce(Calculation& calculation) {
  BasisSettings& basis = calculation.basis;
  Reduction reduction{.all_kpoints = reduce_by_time_reversal(basis.kpoints)};
  basis.kpoints = reduction.all_kpoints;
  const bool grid_is_free = !basis.fft_grid;
  GridShape& grid = basis.fft_grid.emplace(
      grid_is_free ? default_grid(calculation.structure.cell, basis.field_ecut())
                   : GridShape(*basis.fft_grid));
  const double points = calculation.structure.cell.volume() * std::pow(basis.field_ecut(), 1.5);
  if (basis.kpoints.size() == 1 || calculation.structure.atoms.empty() ||
      !allows(calculation.model, Use::symmetry) || points > most_symmetric_points)
    return reduction;

  if (basis.symmetry == Symmetry::none && !grid_is_free) return reduction;
  const SpaceGroup group = find_space_group(calculation.structure);
  SymmetryOperations operations = keeping_kpoints(group.operations, basis.kpoints);
  // The grid stays the same without symmetry, and under a small displacement.
  if (grid_is_free)
    grid = suited_grid(grid, keeping_kpoints(near_symmetry(calculation.structure), basis.kpoints));
  if (basis.symmetry == Symmetry::none) return reduction;
  reduction.kpoints_break_symmetry = operations.size() < group.operations.size();
  if (!holds_density(grid, group.structure.cell, basis.ecut)) {
    reduction.notes.emplace_back(
        "symmetry is not used, since fft_grid does not hold the whole density");
    return reduction;
  }
  if (basis.symmetry == Symmetry::exact)
    std::erase_if(operations, [&](const auto& operation) { return !keeps_grid(operation, grid); });

  reduction.space_group = group.name;
  if (operations.size() <= 1) return reduction;

  basis.kpoints = irreducible_kpoints(operations, basis.kpoints);
  reduction.operations = std::move(operations);
  return reduction;
}

bool has_kpoints_of(const GroundState& guess, const Calculation& calculation,
                    const Reduction& reduction) {
  const std::vector<KPoint> known = stored_bands(guess).kpoints;
  if (are_same_points(known, calculation.basis.kpoints)) return true;
  const auto are_images = [](const auto& wanted, const auto& of, const SymmetryOperations& group) {
    return std::ranges::all_of(sources_of(wanted, of, group),
                               [](const auto& source) { return source.has_value(); });
  };
  return are_images(known, reduction.all_kpoints, {}) &&
         are_images(calculation.basis.kpoints, known, near_symmetry(guess.structure));
}

std::optional<GroundState> turned_to(const std::vector<KPoint>& kpoints, const GroundState& guess) {
  const std::vector<KPoint> known = stored_bands(guess).kpoints;
  if (are_same_points(known, kpoints)) return std::nullopt;
  const auto sources = sources_of(kpoints, known, near_symmetry(guess.structure));
  GroundState state;
  state.structure = guess.structure;
  state.ecut = guess.ecut;
  state.residual = guess.residual;
  state.real_orbitals = guess.real_orbitals;
  state.electrons = guess.electrons;
  state.magnetization = guess.magnetization;
  state.fermi_level = guess.fermi_level;
  state.gap = guess.gap;
  for (std::size_t first = 0; first < guess.blocks.size(); first += known.size()) {
    for (std::size_t i = 0; i < kpoints.size(); ++i)
      state.blocks.push_back(turned(guess.blocks[first + sources[i].value().index],
                                    sources[i]->operation, kpoints[i]));
  }
  return state;
}

}  // namespace orthowave::detail
