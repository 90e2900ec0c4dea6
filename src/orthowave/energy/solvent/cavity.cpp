#include "orthowave/energy/solvent/cavity.hpp"

#include <cmath>

#include "orthowave/energy/solvent/stencil.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// A central difference of sixth order. Unlike a transform, it brings no ringing from the cores.
constexpr std::array stencil = {3.0 / 4, -3.0 / 20, 1.0 / 60};
constexpr int stencil_reach = stencil.size();

}  // namespace

Cavity::Cavity(const Grid& grid, const Solvent& solvent)
    : grid_(grid), solvent_(solvent), metric_(metric_of_steps(grid)), shell_(grid.shape[0]) {
  solvent_.permittivity = std::max(solvent.permittivity, 1 + 1e-6);  // θ has a limit there
}

auto Cavity::shell_point(Index index, double density, double& root) const -> ShellPoint {
  const double bulk = solvent_.permittivity, height = std::log(bulk);
  const double span = std::log(solvent_.inner_density / solvent_.outer_density);
  const double x = 2 * pi * std::log(solvent_.inner_density / density) / span, sine = std::sin(x);
  root = std::exp(height * (x - sine) / (4 * pi));
  // The derivatives of ln ε.
  const double slope = -height * (1 - std::cos(x)) / (span * density);
  const double bend = 2 * pi * height * sine / std::pow(span * density, 2) - slope / density;
  const double share = root * root / (bulk - 1);
  return {index, root * slope / 2, bulk / (bulk - 1) - share, -share * slope,
          -share * (bend + slope * slope)};
}

void Cavity::shape(const Field& density, Field& root) {
  const Index plane_size = grid_.size() / grid_.shape[0];
  const double outer_root = std::sqrt(solvent_.permittivity);
  root.resize(grid_.size());
  inside_ = parallel_sum(grid_.shape[0], 1, [&](Range planes) {
    double inside = 0;
    for (Index plane = planes.first; plane < planes.end(); ++plane) {
      shell_[plane].clear();
      for (Index i = plane * plane_size; i < (plane + 1) * plane_size; ++i) {
        if (density[i] <= solvent_.outer_density)
          root[i] = outer_root;
        else if (density[i] >= solvent_.inner_density)
          root[i] = 1, ++inside;
        else
          shell_[plane].push_back(shell_point(i, density[i], root[i]));
      }
    }
    return inside;
  });
}

double Cavity::add_surface(const ShellPoint& point, const Field& density, Field& potential) const {
  const Eigen::Array3i at = grid_.point(point.index);
  const std::array<Index, 3> strides = {Index{grid_.shape[1]} * grid_.shape[2], grid_.shape[2], 1};
  const auto neighbour = [&](int axis, int steps) {
    int place = at[axis] + steps;
    while (place < 0) place += grid_.shape[axis];
    while (place >= grid_.shape[axis]) place -= grid_.shape[axis];
    return point.index + (place - at[axis]) * strides[axis];
  };
  Vector3 differences = Vector3::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    for (int n = 1; n <= stencil_reach; ++n)
      differences[axis] +=
          stencil[n - 1] * (density[neighbour(axis, n)] - density[neighbour(axis, -n)]);
  }
  // The floor rounds the cone of |∇n| where the density is flat, as between two molecules.
  const Vector3 pull = metric_ * differences;
  const double steepness =
      std::sqrt(differences.dot(pull) + std::pow(0.3 * solvent_.outer_density, 2));
  potential[point.index] += solvent_.tension * point.theta_bend * steepness;
  for (int axis = 0; axis < 3; ++axis) {
    const double slope = solvent_.tension * point.theta_slope * pull[axis] / steepness;
    for (int n = 1; n <= stencil_reach; ++n) {
      potential[neighbour(axis, n)] += stencil[n - 1] * slope;
      potential[neighbour(axis, -n)] -= stencil[n - 1] * slope;
    }
  }
  return solvent_.tension * point.theta_slope * steepness;
}

double Cavity::differentiate(const Field& density, Field& potential) const {
  const Index plane_size = grid_.size() / grid_.shape[0];
  parallel_for(grid_.shape[0], [&](Index plane) {
    std::vector<double> slopes;
    for (const ShellPoint& point : shell_[plane])
      slopes.push_back(potential[point.index] * point.root_slope +
                       solvent_.pressure * point.theta_slope);
    potential.segment(plane * plane_size, plane_size) = 0;
    for (std::size_t n = 0; n < slopes.size(); ++n) potential[shell_[plane][n].index] = slopes[n];
  });

  // A point writes to the planes around it, so slabs that run together must not be neighbours.
  const Index slabs = std::max<Index>(1, grid_.shape[0] / (4 * stencil_reach) * 2);
  Eigen::ArrayXd energies = Eigen::ArrayXd::Zero(slabs);
  for (Index parity = 0; parity < 2; ++parity) {
    parallel_for((slabs + 1 - parity) / 2, [&](Index n) {
      const Range planes = share(grid_.shape[0], slabs, 2 * n + parity);
      double sum = 0;
      for (Index plane = planes.first; plane < planes.end(); ++plane) {
        for (const ShellPoint& point : shell_[plane])
          sum += solvent_.pressure * point.theta +
                 (solvent_.tension != 0 ? add_surface(point, density, potential) : 0);
      }
      energies[2 * n + parity] = sum;
    });
  }
  return grid_.volume_element() * (energies.sum() + solvent_.pressure * inside_);
}

}  // namespace orthowave::detail
