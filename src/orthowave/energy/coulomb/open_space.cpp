#include "orthowave/energy/coulomb/open_space.hpp"

#include <cmath>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

std::array<int, 3> doubled_cell_modes(const Cell& cell, double wave_number) {
  const Eigen::Array3i modes =
      (wave_number / pi * cell.vectors().colwise().norm().array()).ceil().cast<int>();
  return {modes[0], modes[1], modes[2]};
}

/// The grid's planes within the doubled cell.
std::array<Eigen::ArrayXd, 3> doubled_cell_coordinates(const GridShape& shape,
                                                       const Vector3& corner) {
  std::array<Eigen::ArrayXd, 3> coordinates;
  for (int axis = 0; axis < 3; ++axis) {
    const int n = shape[axis];
    const Eigen::ArrayXd offset = Eigen::ArrayXd::LinSpaced(n, 0, n - 1) / n - corner[axis];
    coordinates[axis] = (offset - offset.floor()) / 2;
  }
  return coordinates;
}

/// The kernel is a sharper one, smoothed by a Gaussian with β² = 2α². The first is sampled in
/// space, which cuts off the images; the second, in G, damps the ringing of that cut.
Eigen::ArrayXd open_space_kernel(const Grid& grid, const std::array<int, 3>& modes, double alpha,
                                 const std::vector<OpenSpace::Part>& parts) {
  const double beta = std::sqrt(2.0) * alpha;
  const Grid samples{Cell(2 * grid.cell.vectors()),
                     {2 * modes[0] + 1, 2 * modes[1] + 1, 2 * modes[2] + 1}};
  std::array<Eigen::ArrayXd, 3> coordinates;
  for (int axis = 0; axis < 3; ++axis) {
    const int n = samples.shape[axis];
    coordinates[axis] = Eigen::ArrayXd::LinSpaced(n, -modes[axis], modes[axis]) / n;
  }
  const Vector3 first(coordinates[0][0], coordinates[1][0], coordinates[2][0]);
  Field values(samples.size());
  parallel_ranges(values.size(), light_work, [&](Range part) {
    for (Index i = part.first; i < part.end(); ++i) {
      const double r = (samples.cell.vectors() * (first + samples.fractional(i))).norm();
      values[i] = 0;
      for (const auto& [weight, range] : parts) {
        const double sharp = range * beta / std::sqrt(beta * beta - range * range);
        values[i] += weight * (r > 1e-8 ? std::erf(sharp * r) / r : 2 * sharp / std::sqrt(pi));
      }
    }
  });

  Eigen::ArrayXd kernel = PartialFourier(coordinates, modes).analyze(values).real() *
                          (grid.volume_element() / static_cast<double>(samples.size()));
  Index i = 0;
  for (int m0 = -modes[0]; m0 <= modes[0]; ++m0) {
    for (int m1 = -modes[1]; m1 <= modes[1]; ++m1) {
      for (int m2 = 0; m2 <= modes[2]; ++m2) {
        const double g2 = (samples.cell.reciprocal() * Vector3(m0, m1, m2)).squaredNorm();
        kernel[i++] *= (m2 == 0 ? 1 : 2) * std::exp(-g2 / (4 * beta * beta));
      }
    }
  }
  return kernel;
}

}  // namespace

OpenSpace::OpenSpace(const Grid& grid, const Vector3& corner, double alpha,
                     const std::vector<Part>& parts)
    : modes_(doubled_cell_modes(grid.cell, reach * alpha)),
      transform_(doubled_cell_coordinates(grid.shape, corner), modes_),
      kernel_(open_space_kernel(grid, modes_, alpha, parts)),
      volume_element_(grid.volume_element()) {}

}  // namespace orthowave::detail
