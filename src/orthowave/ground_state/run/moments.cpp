#include "orthowave/ground_state/run/findings.hpp"

#include <algorithm>
#include <cmath>

#include "orthowave/basis/grid.hpp"
#include "orthowave/basis/sphere.hpp"

namespace orthowave::detail {

void add_moments(GroundState& state) {
  if (state.density.cols() < 2) return;
  const Cell& cell = state.structure.cell;
  const std::vector<Atom>& atoms = state.structure.atoms;
  const Grid grid{cell, state.grid};
  const Field spin = (state.density.col(0) - state.density.col(1)) * grid.volume_element();
  state.absolute_magnetization = spin.abs().sum();
  state.moments.setZero(std::ssize(atoms));
  if (atoms.empty()) return;

  // Only in a skewed cell can another image be nearer than the wrapped one.
  const Matrix3 metric = cell.vectors().transpose() * cell.vectors();
  std::vector<Vector3> images = {Vector3::Zero()};
  for (int n = 0; n < 27 && !metric.isDiagonal(); ++n)
    images.emplace_back(cell.vectors() * as_vector({n / 9 - 1, n / 3 % 3 - 1, n % 3 - 1}));

  const auto share_out = [&](Index i, std::vector<double>& squares, Eigen::ArrayXd& sums) {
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
    for (Index a = 0; a < sums.size(); ++a)
      sums[a] += is_nearest(squares[a]) ? spin[i] / sharers : 0;
  };
  std::vector<Eigen::ArrayXd> of_planes(grid.shape[0], Eigen::ArrayXd::Zero(std::ssize(atoms)));
  const Index plane_size = grid.size() / grid.shape[0];
  const double negligible = 1e-7 * grid.volume_element();
  parallel_for(grid.shape[0], [&](Index plane) {
    std::vector<double> squares(atoms.size());
    for (Index i = plane * plane_size; i < (plane + 1) * plane_size; ++i) {
      if (std::abs(spin[i]) > negligible) share_out(i, squares, of_planes[plane]);
    }
  });
  for (const Eigen::ArrayXd& sums : of_planes) state.moments.array() += sums;
}

}  // namespace orthowave::detail
