#include "orthowave/io/report/html.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "orthowave/parallel/lapack.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// A window on a plane: origin + x·axes.col(2) + y·axes.col(1) for |x|, |y| up to half_size.
struct Window {
  Vector3 origin;
  Matrix3 axes;  // the normal first
  Eigen::Array2d half_size;
};

Window window_on(const Cell& cell, const std::vector<Vector3>& positions) {
  if (positions.empty()) {
    return {cell.vectors().rowwise().sum() / 2, Matrix3::Identity(),
            Eigen::Array2d::Constant(cell.vectors().colwise().norm().minCoeff() / 2)};
  }
  const auto atoms = Eigen::Matrix3Xd::Map(positions.front().data(), 3, std::ssize(positions));
  const Vector3 centre = atoms.rowwise().mean();
  Matrix3 spread = Matrix3::Zero();
  for (const Vector3& position : positions)
    spread += (position - centre) * (position - centre).transpose();
  const Matrix3 axes = Lapack<double>::diagonalize(spread).vectors;

  // The plane goes through the nearest atom, so that it never falls between two layers.
  const Eigen::Matrix3Xd local = axes.transpose().lazyProduct(atoms.colwise() - centre);
  Index nearest = 0;
  local.row(0).cwiseAbs().minCoeff(&nearest);
  const Vector3 reach = local.cwiseAbs().rowwise().maxCoeff();
  constexpr double margin = 3.5;  // bohr
  return {centre + local(0, nearest) * axes.col(0), axes,
          Eigen::Array2d(reach[2], reach[1]) + margin};
}

/// Trilinear and periodic.
double density_at(const GroundState& state, const Vector3& position) {
  const Eigen::Array3d size(state.grid[0], state.grid[1], state.grid[2]);
  const Eigen::Array3d fractional = state.structure.cell.fractional(position);
  const Eigen::Array3d place = (fractional - fractional.floor()) * size;
  double sum = 0;
  for (int corner = 0; corner < 8; ++corner) {
    Index index = 0;
    double weight = 1;
    for (int axis = 0; axis < 3; ++axis) {
      const int point = static_cast<int>(place[axis]) + (corner >> axis & 1);
      index = index * state.grid[axis] + point % state.grid[axis];
      weight *= 1 - std::abs(place[axis] - point);
    }
    sum += weight * charge_columns(state.density).row(index).sum();
  }
  return std::max(sum, 0.0);
}

/// From white through blue to navy.
std::array<unsigned char, 3> shade(double share) {
  const auto channel = [share](double darkest, double power) {
    return static_cast<unsigned char>(darkest + (255 - darkest) * std::pow(1 - share, power));
  };
  return {channel(8, 2.2), channel(36, 1.1), channel(100, 0.55)};
}

}  // namespace

std::string density_slice_svg(const GroundState& state) {
  const std::vector<Vector3> positions =
      positions_in_cell(state.structure, vacuum_corner(state.structure));
  const Window window = window_on(state.structure.cell, positions);
  const double scale = (Eigen::Array2d(180, 125) / window.half_size).minCoeff();  // pixels per bohr
  const Eigen::Array2i size = (2 * scale * window.half_size).ceil().cast<int>();

  Eigen::ArrayXXd values(size[0], size[1]);
  for (int y = 0; y < size[1]; ++y) {
    for (int x = 0; x < size[0]; ++x) {
      const Eigen::Array2d offset = (Eigen::Array2d(x, y) + 0.5) / scale - window.half_size;
      values(x, y) = density_at(
          state, window.origin + offset[0] * window.axes.col(2) + offset[1] * window.axes.col(1));
    }
  }
  const double peak = std::max(values.maxCoeff(), 1e-30);
  std::vector<std::array<unsigned char, 3>> pixels;
  for (const double value : values.reshaped()) pixels.push_back(shade(std::sqrt(value / peak)));

  std::string svg = fmt::format(
      R"(<svg width="360" height="{2}" role="img"><image width="{0}" height="{1}" href="{3}"/>)",
      size[0], size[1], size[1] + 20, png_data_url(size[0], pixels));
  for (std::size_t a = 0; a < positions.size(); ++a) {
    const Vector3 local = window.axes.transpose() * (positions[a] - window.origin);
    svg += fmt::format(
        R"svg(<g transform="translate({:.1f} {:.1f}) scale({:.2f})" opacity="{:.2f}"><circle r="8" fill="#fff" stroke="#d9600a"/>)svg"
        R"(<text y="4" text-anchor="middle">{}</text></g>)",
        (local[2] + window.half_size[0]) * scale, (local[1] + window.half_size[1]) * scale,
        std::min(1.0, scale / 16), std::max(0.1, 1 - std::abs(local[0]) / 2),
        element_symbol(state.structure.atoms[a].element));
  }
  return svg +
         fmt::format(
             R"(<text y="{}">{:.1f} Å wide; square-root scale up to {:.3f} per bohr³</text></svg>)",
             size[1] + 15, 2 * window.half_size[0] / units::angstrom, peak);
}

}  // namespace orthowave::detail
