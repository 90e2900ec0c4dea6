#include "orthowave/ground_state/run/findings.hpp"

#include <algorithm>
#include <cmath>

#include "orthowave/basis/grid.hpp"
#include "orthowave/basis/sphere.hpp"

namespace orthowave::detail {

namespace {

/// The sums of each column over the points nearest to each atom, as (column, atom).
Eigen::MatrixXd nearest_sums(const Grid& grid, const std::vector<Atom>& atoms,
                             const SpinField& spin) {
  const Cell& cell = grid.cell;
  Eigen::MatrixXd all = Eigen::MatrixXd::Zero(spin.cols(), std::ssize(atoms));
  if (atoms.empty()) return all;

  // Only in a skewed cell can another image be nearer than the wrapped one.
  const Matrix3 metric = cell.vectors().transpose() * cell.vectors();
  std::vector<Vector3> images = {Vector3::Zero()};
  for (int n = 0; n < 27 && !metric.isDiagonal(); ++n)
    images.emplace_back(cell.vectors() * as_vector({n / 9 - 1, n / 3 % 3 - 1, n % 3 - 1}));

  const auto share_out = [&](Index i, std::vector<double>& squares, Eigen::MatrixXd& sums) {
    const Vector3 point = cell.vectors() * grid.fractional(i);
    for (std::size_t a = 0; a < atoms.size(); ++a) {
      const Vector3 apart = cell.wrapped(point - atoms[a].position);
      squares[a] = HUGE_VAL;
      for (const Vector3& image : images)
        squares[a] = std::min(squares[a], (apart + image).squaredNorm());
    }
    // A point on a border is shared, so that atoms which are alike get the same.
    const auto is_nearest = [reach = std::ranges::min(squares) + 1e-6](double square) {
      return square <= reach;
    };
    const auto sharers = static_cast<double>(std::ranges::count_if(squares, is_nearest));
    for (Index a = 0; a < sums.cols(); ++a) {
      if (is_nearest(squares[a])) sums.col(a) += spin.row(i).matrix().transpose() / sharers;
    }
  };
  std::vector<Eigen::MatrixXd> of_planes(grid.shape[0], all);
  const Index plane_size = grid.size() / grid.shape[0];
  const double negligible = 1e-7 * grid.volume_element();
  parallel_for(grid.shape[0], [&](Index plane) {
    std::vector<double> squares(atoms.size());
    for (Index i = plane * plane_size; i < (plane + 1) * plane_size; ++i) {
      if (spin.row(i).abs().sum() > negligible) share_out(i, squares, of_planes[plane]);
    }
  });
  for (const Eigen::MatrixXd& sums : of_planes) all += sums;
  return all;
}

}  // namespace

void add_moments(GroundState& state) {
  const SpinField& density = state.density;
  if (density.cols() < 2) return;
  const std::vector<Atom>& atoms = state.structure.atoms;
  const Grid grid{state.structure.cell, state.grid};
  const SpinField spin =
      grid.volume_element() * (density.cols() == 2 ? SpinField(density.col(0) - density.col(1))
                                                   : SpinField(density.rightCols(3)));
  const Eigen::MatrixXd sums = nearest_sums(grid, atoms, spin);
  state.absolute_magnetization = spin.square().rowwise().sum().sqrt().sum();
  state.moments = sums.row(0);
  if (density.cols() == 2) return;
  state.magnetization_vector = spin.colwise().sum();
  state.magnetization = state.magnetization_vector->norm();
  state.moment_vectors = sums;
  for (Index a = 0; a < sums.cols(); ++a)
    state.moments[a] = (atoms[a].direction.dot(sums.col(a)) < 0 ? -1 : 1) * sums.col(a).norm();
}

}  // namespace orthowave::detail
