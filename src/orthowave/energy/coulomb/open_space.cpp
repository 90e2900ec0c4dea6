#include "orthowave/energy/coulomb/open_space.hpp"

#include <cmath>

#include "orthowave/energy/coulomb/slab_kernel.hpp"

namespace orthowave::detail {
namespace {

/// 2 along each axis that is open.
Eigen::Array3d stretches_of(std::optional<int> only_axis) {
  return only_axis ? Eigen::Array3d(Vector3::Ones() + Vector3::Unit(*only_axis))
                   : Eigen::Array3d::Constant(2);
}

std::array<int, 3> doubled_cell_modes(const Grid& grid, double wave_number,
                                      std::optional<int> only_axis) {
  const Eigen::Array3d lengths =
      stretches_of(only_axis) * grid.cell_of_basis().vectors().colwise().norm().transpose().array();
  std::array<int, 3> modes{};
  for (int axis = 0; axis < 3; ++axis) {
    modes[axis] = static_cast<int>(std::ceil(wave_number / (2 * pi) * lengths[axis]));
    if (only_axis && axis != *only_axis)
      modes[axis] = std::min(modes[axis], (grid.shape[axis] - 1) / 2);
  }
  return modes;
}

/// The grid's planes within the doubled cell.
std::array<Eigen::ArrayXd, 3> doubled_cell_coordinates(const GridShape& shape,
                                                       const Vector3& corner,
                                                       std::optional<int> only_axis) {
  std::array<Eigen::ArrayXd, 3> coordinates;
  for (int axis = 0; axis < 3; ++axis) {
    const int n = shape[axis];
    const Eigen::ArrayXd offset = Eigen::ArrayXd::LinSpaced(n, 0, n - 1) / n - corner[axis];
    coordinates[axis] = (offset - offset.floor()) / stretches_of(only_axis)[axis];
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
    : cell_(grid.cell),
      alpha_(alpha),
      modes_(doubled_cell_modes(grid, reach * alpha, {})),
      transform_(doubled_cell_coordinates(grid.shape, corner, {}), modes_),
      kernel_(open_space_kernel(grid, modes_, alpha, parts)),
      volume_element_(grid.volume_element()) {}

OpenSpace::OpenSpace(const Grid& grid, const Vector3& corner, double alpha, int axis)
    : cell_(grid.cell),
      alpha_(alpha),
      axis_(axis),
      modes_(doubled_cell_modes(grid, reach * alpha, axis)),
      transform_(doubled_cell_coordinates(grid.shape, corner, axis), modes_),
      kernel_(grid.volume_element() * slab_kernel(cell_)),
      volume_element_(grid.volume_element()) {}

Eigen::ArrayXd OpenSpace::slab_kernel(const Cell& cell) const {
  const SlabKernel at(cell, axis_.value(), 2, alpha_);
  Eigen::ArrayXd kernel((2 * modes_[0] + 1) * (2 * modes_[1] + 1) * (modes_[2] + 1));
  Index i = 0;
  for (int m0 = -modes_[0]; m0 <= modes_[0]; ++m0) {
    for (int m1 = -modes_[1]; m1 <= modes_[1]; ++m1) {
      for (int m2 = 0; m2 <= modes_[2]; ++m2) kernel[i++] = (m2 == 0 ? 1 : 2) * at({m0, m1, m2});
    }
  }
  return kernel;
}

Matrix3 OpenSpace::stress(const Eigen::Ref<const Field>& density) const {
  const Eigen::ArrayXd squares = (volume_element_ * transform_.analyze(density)).abs2();
  return strain_derivative(
             cell_, [&](const Cell& cell) { return (slab_kernel(cell) * squares).sum() / 2; }) /
         cell_.volume();
}

}  // namespace orthowave::detail
