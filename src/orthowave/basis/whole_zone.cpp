#include "orthowave/basis/whole_zone.hpp"

#include <algorithm>

#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

bool are_whole(const Eigen::Array3d& numbers) {
  return (numbers - numbers.round()).abs().maxCoeff() < 1e-4;
}

/// The fewest divisions along an axis that hold the differences of all points.
double divisions_of(const std::vector<WholeZone::Point>& points, int axis) {
  double count = 1;
  const auto fits = [&](const WholeZone::Point& point) {
    return are_whole(Eigen::Array3d::Constant(count * (point.k - points[0].k)[axis]));
  };
  while (count < static_cast<double>(points.size()) && !std::ranges::all_of(points, fits)) ++count;
  return count;
}

}  // namespace

WholeZone::WholeZone(const std::vector<KPoint>& irreducible, const SymmetryOperations& group,
                     const std::optional<std::array<int, 3>>& q_grid) {
  SymmetryOperations operations = {{}};
  std::ranges::move(keeping_spins(group), std::back_inserter(operations));
  std::vector<double> weights;
  for (std::size_t source = 0; source < irreducible.size(); ++source) {
    const auto first = std::ssize(points);
    for (const SymmetryOperation& operation : operations) {
      for (const double sign : {1, -1}) {
        const Vector3 k = sign * (operation.rotation.transpose() * irreducible[source].k);
        if (std::none_of(points.begin() + first, points.end(),
                         [&](const Point& known) { return are_whole(known.k - k); }))
          points.push_back({k, source, operation.rotation, operation.translation, sign < 0});
      }
    }
    weights.push_back(irreducible[source].weight / static_cast<double>(std::ssize(points) - first));
  }

  for (int axis = 0; axis < 3; ++axis)
    divisions[axis] = q_grid && (*q_grid)[axis] > 0 ? (*q_grid)[axis] : divisions_of(points, axis);
  const auto has_all_partners = [&](const KPoint& point) {
    return static_cast<double>(partners_of(point.k).size()) == divisions.prod();
  };
  if (std::ranges::max(weights) > 1.001 * std::ranges::min(weights) ||
      !std::ranges::all_of(irreducible, has_all_partners))
    throw InputError(q_grid ? "the q-grid of exact exchange must divide a uniform grid of k-points"
                            : "exact exchange needs a uniform grid of k-points");
}

std::vector<std::size_t> WholeZone::partners_of(const Vector3& k) const {
  std::vector<std::size_t> partners;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (are_whole((points[i].k - k).array() * divisions)) partners.push_back(i);
  }
  return partners;
}

}  // namespace orthowave::detail
