#include "orthowave/ground_state/start/reduction.hpp"

#include <algorithm>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/basis/grid.hpp"
#include "orthowave/energy/atomic/pauli.hpp"
#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/energy/traits.hpp"
#include "orthowave/ground_state/bands.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// Finding the symmetry of a larger grid would take long, and the plan refuses it anyway.
constexpr double most_symmetric_points = 1e8;

/// What ψ(Rx + t) does to the parts of a spinor, before any conjugation.
/// Time reversal takes (u, d) to (−d*, u*).
Eigen::Matrix2cd spin_turn(const SymmetryOperation& operation, const Cell& cell, bool is_reversed) {
  const Eigen::Quaterniond q(Matrix3(operation.rotation.determinant() * operation.cartesian(cell)));
  const Eigen::Matrix2cd turn =
      q.w() * pauli()[0] +
      Complex(0, 1) * (q.x() * pauli()[1] + q.y() * pauli()[2] + q.z() * pauli()[3]);
  return is_reversed ? Eigen::Matrix2cd{{0, -1}, {1, 0}} * turn : turn;
}

/// ψ(Rx + t), or its conjugate, has the coefficient c_m·e^(2πi(k + m)·t) at ±Rᵀ(k + m). The
/// result refers to `source`, unless that fetches its orbitals.
OrbitalBlock turned(const OrbitalBlock& source, const SymmetryOperation& operation,
                    const KPoint& target, const Cell& cell) {
  const Vector3 apart = operation.rotation.transpose() * source.kpoint.k - target.k;
  const double sign =
      operation.time != Time::reversed && (apart - apart.array().round().matrix()).norm() < 1e-6
          ? 1
          : -1;
  OrbitalBlock block{target,        source.spin, source.eigenvalues, source.occupations,
                     source.miller, {}};
  block.components = source.components;
  for (Miller& miller : block.miller) {
    const Vector3 m =
        sign * (operation.rotation.transpose() * (source.kpoint.k + as_vector(miller))) - target.k;
    for (int axis = 0; axis < 3; ++axis) miller[axis] = static_cast<int>(std::lround(m[axis]));
  }
  Eigen::VectorXcd phases(source.miller.size());
  for (Index row = 0; const Miller& m : source.miller)
    phases[row++] =
        std::polar(1.0, 2 * pi * (source.kpoint.k + as_vector(m)).dot(operation.translation));
  block.fetch = [&source, fetch = source.fetch, phases, sign,
                 turn = spin_turn(operation, cell, sign < 0),
                 is_spinor = source.components == 2](Index first, Index count) {
    Eigen::MatrixXcd c = fetch ? fetch(first, count) : source.columns(first, count);
    c.reshaped(phases.size(), (is_spinor ? 2 : 1) * count).array().colwise() *= phases.array();
    for (Index n = 0, rows = phases.size(); is_spinor && n < rows * count; ++n) {
      Complex &up = c(n % rows, n / rows), &down = c(rows + n % rows, n / rows);
      const Eigen::Vector2cd mixed = turn * Eigen::Vector2cd(up, down);
      up = mixed[0], down = mixed[1];
    }
    if (sign < 0) c = c.conjugate();
    return c;
  };
  return block;
}

bool are_same_points(const std::vector<KPoint>& a, const std::vector<KPoint>& b) {
  return std::ranges::equal(
      a, b, [](const KPoint& p, const KPoint& q) { return (p.k - q.k).norm() < 1e-9; });
}

/// None unless the electrons may have as many of each spin.
SymmetryOperations allowed_exchanges(const Calculation& calculation) {
  if (calculation.model.has_spinors() || !calculation.electrons.occupations.empty()) return {};
  const Filling filling(calculation);
  if (seeks_multiplicity(calculation) ||
      std::abs(filling.counts.front() - filling.counts.back()) > 1e-9)
    return {};
  return keeping_kpoints(
      kept_by(calculation.model, calculation.structure, spin_exchanges(calculation.structure)),
      calculation.basis.kpoints);
}

/// One k-point gains nothing from the space group, which could only keep its state from lying
/// lower. An exchange that undoes itself keeps a free magnetization at zero, and holds nothing
/// else.
SymmetryOperations group_of_one_exchange(const Calculation& calculation) {
  if (calculation.electrons.width == 0 || is_isolated(calculation.model)) return {};
  SymmetryOperations exchanges = allowed_exchanges(calculation);
  std::stable_partition(exchanges.begin(), exchanges.end(), [&](const auto& operation) {
    return keeps_grid(operation, *calculation.basis.fft_grid);
  });
  for (const SymmetryOperation& exchange : exchanges) {
    const Eigen::Array3d twice = exchange.rotation * exchange.translation + exchange.translation;
    if (!(exchange.rotation * exchange.rotation).isIdentity() ||
        !(twice - twice.round()).isZero(1e-6))
      continue;
    SymmetryOperation identity{.images = exchange.images};
    std::ranges::sort(identity.images);
    return {identity, exchange};
  }
  return {};
}

/// Also suits a free grid to the group.
void choose_crystal_group(Calculation& calculation, bool grid_is_free, Reduction& reduction) {
  BasisSettings& basis = calculation.basis;
  GridShape& grid = *basis.fft_grid;
  // The grid stays the same without symmetry, and under a small displacement.
  if (grid_is_free)
    grid = suited_grid(grid, keeping_kpoints(near_symmetry(calculation.structure), basis.kpoints));
  if (basis.symmetry == Symmetry::none) return;
  SpaceGroup group = find_space_group(calculation.structure);
  group.operations = kept_by(calculation.model, calculation.structure, std::move(group.operations));
  SymmetryOperations operations = keeping_kpoints(group.operations, basis.kpoints);
  reduction.kpoints_break_symmetry = operations.size() < group.operations.size();
  if (!holds_density(grid, group.structure.cell, basis.ecut)) {
    reduction.notes.emplace_back(
        "symmetry is not used, since fft_grid does not hold the whole density");
    return;
  }
  std::ranges::move(allowed_exchanges(calculation), std::back_inserter(operations));
  SymmetryOperations exact = operations;
  std::erase_if(exact, [&](const auto& operation) { return !keeps_grid(operation, grid); });
  // The magnetic order matters more than the grid's last digits.
  if (basis.symmetry == Symmetry::exact && exchanges_spins(exact) == exchanges_spins(operations))
    operations = std::move(exact);
  reduction.space_group = group.name;
  if (operations.size() > 1) reduction.operations = std::move(operations);
}

}  // namespace

void direct_moments(Calculation& calculation) {
  Model& model = calculation.model;
  if (!model.has_spinors() && !has_time_reversal(calculation.structure)) model.noncollinear = true;
  for (Atom& atom : calculation.structure.atoms) {
    if (!model.has_spinors() || atom.moment == 0)
      atom.direction.setZero();
    else
      atom.direction = has_direction(atom) ? atom.direction.normalized() : Vector3::UnitZ();
  }
}

Reduction reduce(Calculation& calculation) {
  BasisSettings& basis = calculation.basis;
  const Cell& cell = calculation.structure.cell;
  Reduction reduction{
      .operations = trivial_group(calculation.structure),
      .all_kpoints = distinct_kpoints(basis.kpoints, has_time_reversal(calculation.structure))};
  basis.kpoints = reduction.all_kpoints;
  const bool grid_is_free = !basis.fft_grid;
  if (grid_is_free) basis.fft_grid = default_grid(cell, basis.field_ecut());
  if (calculation.structure.atoms.empty() || !allows(calculation.model, Use::symmetry) ||
      cell.volume() * std::pow(basis.field_ecut(), 1.5) > most_symmetric_points)
    return reduction;

  if (basis.kpoints.size() > 1)
    choose_crystal_group(calculation, grid_is_free, reduction);
  else if (basis.symmetry != Symmetry::none && !calculation.model.has_spinors() &&
           holds_density(*basis.fft_grid, cell, basis.ecut))
    reduction.operations = group_of_one_exchange(calculation);
  if (!reduction.operations.empty())
    basis.kpoints = irreducible_kpoints(reduction.operations, basis.kpoints);
  if (exchanges_spins(reduction.operations))
    reduction.notes.emplace_back(
        "spin down is the image of spin up, which keeps the magnetic order: --no-symmetry frees "
        "it");
  return reduction;
}

void add_spin_down(const SymmetryOperations& group, GroundState& state) {
  const SymmetryOperation& exchange =
      *std::ranges::find_if(group, &SymmetryOperation::exchanges_spins);
  std::vector<OrbitalBlock> images, down;
  std::vector<KPoint> wanted, known;
  for (OrbitalBlock& block : state.blocks) {
    block.occupations /= 2;
    wanted.push_back(block.kpoint);
    known.push_back({exchange.rotation.transpose() * block.kpoint.k});
    images.push_back(turned(block, exchange, known.back(), state.structure.cell));
  }
  for (std::size_t k = 0; const auto& source : sources_of(wanted, known, keeping_spins(group))) {
    OrbitalBlock& block = down.emplace_back(
        turned(images[source.value().index], source->operation, wanted[k++], state.structure.cell));
    block.spin = 1;
    if (!state.blocks[source->index].fetch)
      block.coefficients = std::exchange(block.fetch, {})(0, block.eigenvalues.size());
  }
  std::ranges::move(down, std::back_inserter(state.blocks));
  state.orbitals *= 2;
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
  state.moments = guess.moments;
  state.absolute_magnetization = guess.absolute_magnetization;
  state.spin_sought_with = guess.spin_sought_with;
  for (std::size_t first = 0; first < guess.blocks.size(); first += known.size()) {
    for (std::size_t i = 0; i < kpoints.size(); ++i)
      state.blocks.push_back(turned(guess.blocks[first + sources[i].value().index],
                                    sources[i]->operation, kpoints[i], guess.structure.cell));
  }
  return state;
}

}  // namespace orthowave::detail
