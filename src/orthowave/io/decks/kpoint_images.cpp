// Lists of k-points filled up by the rotations of the lattice. Images share their point's weight.
#include "orthowave/io/decks/completion.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/io/limits.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {

std::vector<Matrix3> lattice_rotations(const Cell& cell) {
  const Matrix3 metric = cell.reciprocal().transpose() * cell.reciprocal();
  const auto keeps = [&](const Vector3& u, const Vector3& v, int i, int j) {
    return std::abs(u.dot(metric * v) - metric(i, j)) <
           1e-5 * std::sqrt(metric(i, i) * metric(j, j));
  };
  std::array<std::vector<Vector3>, 3> images;
  for (int index = 0; index < 125; ++index) {
    const Vector3 image =
        Eigen::Vector3i(index % 5 - 2, index / 5 % 5 - 2, index / 25 - 2).cast<double>();
    for (int axis = 0; axis < 3; ++axis) {
      if (keeps(image, image, axis, axis)) images[axis].push_back(image);
    }
  }
  std::vector<Matrix3> rotations;
  for (const Vector3& a : images[0]) {
    for (const Vector3& b : images[1]) {
      for (const Vector3& c : images[2]) {
        if (keeps(a, b, 0, 1) && keeps(a, c, 0, 2) && keeps(b, c, 1, 2))
          rotations.push_back((Matrix3() << a, b, c).finished());
      }
    }
  }
  return rotations;
}

namespace {

std::vector<KPoint> images_of_kpoints(const std::vector<Matrix3>& rotations,
                                      const std::vector<KPoint>& points) {
  if (points.size() * rotations.size() > 4 * std::size_t{limits::kpoints})
    throw InputError("there are too many k-points to unfold by symmetry: turn it off");
  std::vector<KPoint> images;
  for (const KPoint& point : points) {
    for (const Matrix3& rotation : rotations) {
      const Eigen::Array3d k = rotation * point.k;
      images.push_back({k - k.round(), point.weight});
    }
  }
  return distinct_kpoints(images, false);  // magnetic spinors tell k from −k
}

}  // namespace

std::vector<KPoint> unfold_by_lattice_symmetry(const Cell& cell,
                                               const std::vector<KPoint>& points) {
  return images_of_kpoints(lattice_rotations(cell), points);
}

std::vector<KPoint> complete_shifted_grid(const Cell& cell, const std::vector<KPoint>& points) {
  std::set<std::array<long, 3>> unshifted, given;
  for (const KPoint& point : points) {
    unshifted.insert(zone_key(point.k - points.front().k));
    given.insert(zone_key(point.k));
  }
  const auto keeps = [&](const Matrix3& rotation, const auto& keys, const Vector3& origin) {
    return std::ranges::all_of(points, [&](const KPoint& point) {
      return keys.contains(zone_key(rotation * (point.k - origin)));
    });
  };
  std::vector<Matrix3> rotations = lattice_rotations(cell);
  std::erase_if(rotations, [&](const Matrix3& rotation) {
    return !keeps(rotation, unshifted, points.front().k);
  });
  const bool is_complete = std::ranges::all_of(
      rotations, [&](const Matrix3& rotation) { return keeps(rotation, given, Vector3::Zero()); });
  return is_complete ? points : images_of_kpoints(rotations, points);
}

}  // namespace orthowave::detail
