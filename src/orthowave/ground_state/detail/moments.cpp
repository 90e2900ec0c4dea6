#include "orthowave/ground_state/detail/moments.hpp"

#include <algorithm>
#include <cmath>

namespace orthowave::detail {

ChargeMoments charge_moments(const System& system, const SpinField& density) {
  const Grid& grid = system.grid;
  const Structure& structure = system.ions.structure();
  const Vector3 corner = vacuum_corner(structure);

  // Each plane's distance from the corner, and the plane just inside each face.
  std::array<Eigen::ArrayXd, 3> offsets;
  Eigen::Array3i face;
  for (int axis = 0; axis < 3; ++axis) {
    const int n = grid.shape[axis];
    offsets[axis] = Eigen::ArrayXd::LinSpaced(n, 0, n - 1) / n - corner[axis];
    offsets[axis] -= offsets[axis].floor();
    offsets[axis].minCoeff(&face[axis]);
  }

  double electrons = 0;
  double edge = 0;
  Vector3 first_moment = Vector3::Zero();
  Field line(grid.shape[2]);
  for (int i = 0; i < grid.shape[0]; ++i) {
    for (int j = 0; j < grid.shape[1]; ++j) {
      line = density.middleRows((Index{i} * grid.shape[1] + j) * line.size(), line.size())
                 .rowwise()
                 .sum();
      const double sum = line.sum();
      electrons += sum;
      first_moment += Vector3(offsets[0][i] * sum, offsets[1][j] * sum, (offsets[2] * line).sum());
      edge = std::max(edge, i == face[0] || j == face[1] ? line.maxCoeff() : line[face[2]]);
    }
  }

  Vector3 centre = Vector3::Constant(0.5);
  if (!structure.atoms.empty()) {
    const Eigen::ArrayXd shares = system.ions.charges() / system.ions.charges().sum();
    const std::vector<Vector3> positions = positions_in_cell(structure, corner);
    centre = -corner;
    for (Index atom = 0; atom < shares.size(); ++atom)
      centre += shares[atom] * grid.cell.fractional(positions[atom]);
  }
  return {grid.volume_element() * grid.cell.vectors() * (electrons * centre - first_moment), edge};
}

}  // namespace orthowave::detail
