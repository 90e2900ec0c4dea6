#include "orthowave/io/espresso/geometry/pw_lattice.hpp"

#include <Eigen/LU>
#include <cmath>
#include <numeric>

#include "orthowave/basis/grid.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

Matrix3 columns_of(const Vector3& a, const Vector3& b, const Vector3& c) {
  return (Matrix3() << a, b, c).finished();
}

Matrix3 rhombohedral_lattice(double cosine, bool along_111) {
  const double x = std::sqrt((1 - cosine) / 2);
  const double y = std::sqrt((1 - cosine) / 6);
  const double z = std::sqrt((1 + 2 * cosine) / 3);
  if (!along_111) return columns_of({x, -y, z}, {0, 2 * y, z}, {-x, -y, z});
  const double u = (z - 2 * std::sqrt(2) * y) / std::sqrt(3);
  const double v = (z + std::sqrt(2) * y) / std::sqrt(3);
  return columns_of({u, v, v}, {v, u, v}, {v, v, u});
}

/// The largest index along `axis` of any reciprocal lattice vector no longer than `radius`.
int largest_miller_index(const Cell& cell, int axis, double radius) {
  const Vector3 a = cell.vectors().col(axis);
  int index = static_cast<int>(radius * a.norm() / (2 * pi));
  for (; index > 0; --index) {
    // Search the plane of this index around its point nearest to the origin.
    const Vector3 nearest =
        (index * cell.vectors().transpose() * a / a.squaredNorm()).array().round();
    for (int step = 0; step < 25; ++step) {
      Vector3 miller = nearest;
      miller[(axis + 1) % 3] += step % 5 - 2;
      miller[(axis + 2) % 3] += std::floor(step / 5.0) - 2;
      if ((cell.reciprocal() * miller).norm() < radius) return index;
    }
  }
  return index;
}

}  // namespace

std::optional<Matrix3> bravais_lattice(int ibrav, const LatticeShape& shape) {
  const auto [b, c, cosines] = shape;
  const auto [cos4, cos5, cos6] = cosines;
  const auto sine = [](double cosine) { return std::sqrt(1 - cosine * cosine); };
  // clang-format off
  switch (ibrav) {
    case 1:   return Matrix3::Identity();
    case 2:   return columns_of({-1, 0, 1}, {0, 1, 1}, {-1, 1, 0}) / 2;
    case 3:   return columns_of({1, 1, 1}, {-1, 1, 1}, {-1, -1, 1}) / 2;
    case -3:  return columns_of({-1, 1, 1}, {1, -1, 1}, {1, 1, -1}) / 2;
    case 4:   return columns_of({1, 0, 0}, {-0.5, std::sqrt(0.75), 0}, {0, 0, c});
    case 5:   return rhombohedral_lattice(cos4, false);
    case -5:  return rhombohedral_lattice(cos4, true);
    case 6:   return columns_of({1, 0, 0}, {0, 1, 0}, {0, 0, c});
    case 7:   return columns_of({1, -1, c}, {1, 1, c}, {-1, -1, c}) / 2;
    case 8:   return columns_of({1, 0, 0}, {0, b, 0}, {0, 0, c});
    case 9:   return columns_of({1, b, 0}, {-1, b, 0}, {0, 0, 2 * c}) / 2;
    case -9:  return columns_of({1, -b, 0}, {1, b, 0}, {0, 0, 2 * c}) / 2;
    case 91:  return columns_of({2, 0, 0}, {0, b, -c}, {0, b, c}) / 2;
    case 10:  return columns_of({1, 0, c}, {1, b, 0}, {0, b, c}) / 2;
    case 11:  return columns_of({1, b, c}, {-1, b, c}, {-1, -b, c}) / 2;
    case 12:  return columns_of({1, 0, 0}, {b * cos4, b * sine(cos4), 0}, {0, 0, c});
    case -12: return columns_of({1, 0, 0}, {0, b, 0}, {c * cos5, 0, c * sine(cos5)});
    case 13:  return columns_of({0.5, 0, -c / 2}, {b * cos4, b * sine(cos4), 0}, {0.5, 0, c / 2});
    case -13: return columns_of({0.5, b / 2, 0}, {-0.5, b / 2, 0}, {c * cos5, 0, c * sine(cos5)});
    case 14: {
      const double y = (cos4 - cos5 * cos6) / sine(cos6);
      const Vector3 third(cos5, y, std::sqrt(1 - cos5 * cos5 - y * y));
      return columns_of({1, 0, 0}, {b * cos6, b * sine(cos6), 0}, c * third);
    }
    default:  return std::nullopt;
  }
  // clang-format on
}

std::vector<Matrix3> rotations_of_lattice(int ibrav) {
  constexpr LatticeShape without_accidents{1.17, 1.39, {0.13, 0.21, 0.29}};
  std::vector<Matrix3> rotations;
  for (const SymmetryOperation& operation :
       lattice_of(Cell(10 * bravais_lattice(ibrav, without_accidents).value())).operations)
    rotations.push_back(operation.rotation);
  return rotations;
}

std::optional<std::array<double, 6>> celldm_of(const Cell& cell, int ibrav) {
  // Each lattice is a conventional cell times a fixed matrix, which right angles lay bare.
  const std::optional<Matrix3> centring = bravais_lattice(ibrav, {1, 1, {}});
  if (!centring) return std::nullopt;
  const Matrix3 axes =
      std::abs(ibrav) == 5 ? cell.vectors() : Matrix3(cell.vectors() * centring->inverse());
  const auto cosine = [&](int i, int j) {
    return axes.col(i).normalized().dot(axes.col(j).normalized());
  };
  const double a = axes.col(0).norm();
  const LatticeShape shape{axes.col(1).norm() / a,
                           axes.col(2).norm() / a,
                           {ibrav == 14 ? cosine(1, 2) : cosine(0, 1), cosine(0, 2), cosine(0, 1)}};
  if (!(a * *bravais_lattice(ibrav, shape)).isApprox(cell.vectors(), 1e-8)) return std::nullopt;
  return std::array{a, shape.b, shape.c, shape.cosines[0], shape.cosines[1], shape.cosines[2]};
}

GridShape pw_density_grid(const Cell& cell, double cutoff, const SymmetryOperations& group) {
  GridShape factors = {1, 1, 1};
  const bool is_primitive = point_group(group).size() == group.size();
  for (const SymmetryOperation& operation : group) {
    GridShape needed{};
    for (int axis = 0; axis < 3; ++axis) {
      const double shift = std::abs(std::remainder(operation.translation[axis], 1));
      for (const int n : {1, 2, 3, 4, 6})
        needed[axis] += std::abs(shift - (n > 1 ? 1.0 / n : 0)) < 1e-5 ? n : 0;
    }
    for (int axis = 0; axis < 3 && is_primitive && std::ranges::min(needed) > 0; ++axis)
      factors[axis] = std::lcm(factors[axis], needed[axis]);
  }
  GridShape grid{};
  for (int axis = 0; axis < 3; ++axis) {
    grid[axis] = fast_fft_size(2 * largest_miller_index(cell, axis, std::sqrt(2 * cutoff)) + 1);
    while (grid[axis] % factors[axis] != 0) grid[axis] = fast_fft_size(grid[axis] + 1);
  }
  return grid;
}

}  // namespace orthowave::detail
