// The real-space grid, on which densities and potentials live.
#pragma once

#include "orthowave/basis/settings.hpp"
#include "orthowave/parallel/threads.hpp"
#include "orthowave/structure/symmetry.hpp"

#include <numbers>
#include <optional>

namespace orthowave::detail {

/// Values on the grid. Point (i, j, k) is at index (i·n₁ + j)·n₂ + k.
using Field = Eigen::ArrayXd;
/// One Field in each column: the whole density or potential, or those of spin up and down. Magnetic
/// spinors have four: the density ρ and its magnetization m, or the V and B of V + B·σ.
using SpinField = Eigen::ArrayXXd;

/// The columns that add up to the charge.
template <class Array>
auto charge_columns(Array&& density) {
  return density.leftCols(density.cols() == 4 ? 1 : density.cols());
}

struct Grid {
  Cell cell;
  GridShape shape = {};
  /// The cell whose cutoff spheres choose the waves, if a relaxation has strained it since.
  std::optional<Cell> unstrained = {};

  const Cell& cell_of_basis() const { return unstrained ? *unstrained : cell; }
  Index size() const { return Index{shape[0]} * shape[1] * shape[2]; }
  double volume_element() const { return cell.volume() / static_cast<double>(size()); }

  Eigen::Array3i point(Index index) const {
    return Eigen::Array<Index, 3, 1>(index / shape[2] / shape[1], index / shape[2] % shape[1],
                                     index % shape[2])
        .cast<int>();
  }

  Vector3 fractional(Index index) const {
    return point(index).cast<double>() / Eigen::Array3d(shape[0], shape[1], shape[2]);
  }

  /// ∫ a·b
  double integral(const Eigen::Ref<const Field>& a, const Eigen::Ref<const Field>& b) const;

  /// sum += a, and returns ∫ a·b.
  double add_and_integrate(const Field& a, const Eigen::Ref<const Field>& b,
                           Eigen::Ref<Field> sum) const;
};

/// Calls visit(index, r − centre) for each point r within `reach` of the centre or of an image of
/// it, if it lies in one of these planes of axis 0.
template <class Visit>
void for_each_point_near(const Grid& grid, const Vector3& centre, double reach, Range planes,
                         const Visit& visit) {
  const Eigen::Array3d counts(grid.shape[0], grid.shape[1], grid.shape[2]);
  const Matrix3 steps = grid.cell.vectors() * counts.inverse().matrix().asDiagonal();
  const Eigen::Array3d middle = counts * grid.cell.fractional(centre).array();
  const Eigen::Array3d half = counts * reach / (2 * std::numbers::pi) *
                              grid.cell.reciprocal().colwise().norm().transpose().array();
  const Eigen::Array3i low = (middle - half).ceil().cast<int>(),
                       high = (middle + half).floor().cast<int>();
  const auto wrapped = [&](int n, int axis) -> Index {
    return (n % grid.shape[axis] + grid.shape[axis]) % grid.shape[axis];
  };
  for (int i = low[0]; i <= high[0]; ++i) {
    if (wrapped(i, 0) < planes.first || wrapped(i, 0) >= planes.end()) continue;
    for (int j = low[1]; j <= high[1]; ++j) {
      const Index line = (wrapped(i, 0) * grid.shape[1] + wrapped(j, 1)) * grid.shape[2];
      Vector3 arm = steps * Vector3(i, j, low[2]) - centre;
      for (Index k = wrapped(low[2], 2), left = high[2] - low[2]; left >= 0;
           --left, arm += steps.col(2)) {
        if (arm.squaredNorm() < reach * reach) visit(line + k, arm);
        k = k + 1 == grid.shape[2] ? 0 : k + 1;
      }
    }
  }
}

/// The distance of each of `n` planes from `corner`, as a fraction of the cell. It is the
/// sawtooth's Fourier series as far as the grid has it, so that a sum over the planes is the exact
/// integral, and does not jump when the corner passes one.
Eigen::ArrayXd smooth_sawtooth(int n, double corner);

/// The next size whose only factors are 2, 3 and 5.
int fast_fft_size(int least);

/// The smallest fast sizes that hold the density, |G| ≤ 2√(2·ecut), without
/// aliasing. Throws InputError if they are beyond any machine.
GridShape default_grid(const Cell& cell, double ecut);

/// A grid with about `share` of the default's points along each axis. It holds the orbitals at any
/// k-point, but aliases their density.
GridShape small_grid(const Cell& cell, double ecut, double share);

/// The cutoff of orbitals whose density the grid would just hold.
double ecut_held_by(const Cell& cell, const GridShape& shape);

/// The next fast sizes that the operations map onto themselves, as far as that is cheap.
GridShape suited_grid(GridShape shape, const SymmetryOperations& group);

/// Whether no wave of the density is aliased.
bool holds_density(const GridShape& shape, const Cell& cell, double ecut);

}  // namespace orthowave::detail
