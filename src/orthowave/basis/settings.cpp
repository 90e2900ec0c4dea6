#include "orthowave/basis/settings.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {
std::vector<KPoint> kpoint_grid(const std::array<int, 3>& divisions, const Vector3& shift) {
  if (std::ranges::min(divisions) < 1) throw InputError("a k-point grid needs divisions >= 1");
  const Eigen::Array3d size(divisions[0], divisions[1], divisions[2]);
  std::vector<KPoint> points;
  for (int i = 0; i < divisions[0]; ++i) {
    for (int j = 0; j < divisions[1]; ++j) {
      for (int l = 0; l < divisions[2]; ++l) {
        const Eigen::Array3d k = (Eigen::Array3d(i, j, l) + shift.array()) / size;
        points.push_back({k - (k - 0.5).ceil(), 1 / size.prod()});
      }
    }
  }
  return points;
}

std::array<int, 3> divisions_by_spacing(const Structure& structure, double spacing) {
  if (!(spacing > 0)) throw InputError("the spacing of k-points must be positive");
  std::array<int, 3> divisions{};
  for (int axis = 0; axis < 3; ++axis) {
    const double steps = structure.cell.reciprocal().col(axis).norm() / spacing;
    divisions[axis] = detail::has_vacuum(structure, axis)
                          ? 1
                          : static_cast<int>(std::clamp(std::ceil(steps - 1e-3), 1.0, 1e6));
  }
  return divisions;
}

std::vector<KPoint> reduce_by_time_reversal(const std::vector<KPoint>& points) {
  return detail::distinct_kpoints(points, true);
}

std::vector<KPoint> detail::distinct_kpoints(const std::vector<KPoint>& points,
                                             bool has_time_reversal) {
  if (points.empty()) throw InputError("there are no k-points: give at least one");
  std::vector<KPoint> kept;
  std::map<std::array<long, 3>, std::size_t> places;
  double total = 0;
  for (const KPoint& point : points) {
    if (!(point.weight > 0) || !std::isfinite(point.weight) || !(point.k.norm() < 100)) {
      throw InputError("each k-point needs a positive weight and coordinates below 100");
    }
    const auto [place, is_new] =
        places.try_emplace(zone_key(point.k, has_time_reversal), kept.size());
    if (is_new) kept.push_back({point.k, 0});
    kept[place->second].weight += point.weight;
    total += point.weight;
  }
  for (KPoint& point : kept) point.weight /= total;
  return kept;
}

}  // namespace orthowave
