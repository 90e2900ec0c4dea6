#include "orthowave/basis/sphere.hpp"

#include <cmath>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

std::vector<Miller> points_within(const Cell& cell, double radius, const Vector3& k, bool half) {
  const Matrix3& b = cell.reciprocal();
  // The margin keeps a shell that lies on the surface whole, whatever the rounding.
  const double limit = radius * radius * (1 + 1e-12);
  const Eigen::Array3d reach =
      std::sqrt(limit) / (2 * pi) * cell.vectors().colwise().norm().transpose();
  const Eigen::Array3i low = (-reach - k.array()).ceil().cast<int>();
  const Eigen::Array3i high = (reach - k.array()).floor().cast<int>();

  std::vector<Miller> found;
  found.reserve(static_cast<std::size_t>(1.05 * std::pow(radius, 3) * cell.volume() /
                                         (6 * pi * pi) / (half ? 2 : 1)));
  for (int m2 = half ? 0 : low[2]; m2 <= high[2]; ++m2) {
    for (int m1 = half && m2 == 0 ? 0 : low[1]; m1 <= high[1]; ++m1) {
      // |origin + t·b₀|² ≤ limit holds for t within `spread` of `middle`.
      const Vector3 origin = b * (k + Vector3(0, m1, m2));
      const double middle = -origin.dot(b.col(0)) / b.col(0).squaredNorm();
      const double room = limit - (origin + middle * b.col(0)).squaredNorm();
      if (room < 0) continue;
      const double spread = std::sqrt(room) / b.col(0).norm();
      const int first =
          half && m2 == 0 && m1 == 0 ? 0 : static_cast<int>(std::ceil(middle - spread));
      for (int m0 = first; m0 <= middle + spread; ++m0) found.push_back({m0, m1, m2});
    }
  }
  return found;
}

}  // namespace

std::vector<Miller> sphere(const Cell& cell, double radius, const Vector3& k) {
  return points_within(cell, radius, k, false);
}

std::vector<Miller> half_sphere(const Cell& cell, double radius) {
  return points_within(cell, radius, Vector3::Zero(), true);
}

std::vector<Miller> with_opposites(const std::vector<Miller>& half) {
  std::vector<Miller> all;
  all.reserve(2 * half.size());
  for (const Miller& m : half) {
    all.push_back(m);
    if (m != Miller{}) all.push_back({-m[0], -m[1], -m[2]});
  }
  return all;
}

}  // namespace orthowave::detail
