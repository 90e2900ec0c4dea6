#include "orthowave/structure/internal_coordinates.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "orthowave/structure/elements.hpp"

namespace orthowave::detail {

double internal_coordinate(std::span<const Vector3> points) {
  const Vector3 first = points[1] - points[0];
  if (points.size() == 2) return first.norm();
  const Vector3 second = points[2] - points[1], normal = first.cross(second);
  if (points.size() == 3) return std::atan2(normal.norm(), -first.dot(second));
  const Vector3 other = second.cross(points[3] - points[2]);
  return std::atan2(second.norm() * first.dot(other), normal.dot(other));
}

std::vector<Linkage> bonds_and_angles(const Structure& structure) {
  const std::vector<Atom>& atoms = structure.atoms;
  const std::vector<Vector3> translations = structure.cell.translations(12);
  std::vector<Linkage> bonds, angles;
  for (int centre = 0; centre < std::ssize(atoms); ++centre) {
    std::vector<std::pair<int, Vector3>> arms;
    for (int other = 0; other < std::ssize(atoms); ++other) {
      const double longest =
          1.25 * (covalent_radius(atoms[centre].element) + covalent_radius(atoms[other].element));
      const Vector3 nearest =
          structure.cell.wrapped(atoms[other].position - atoms[centre].position);
      for (const Vector3& translation : translations) {
        const double length = (nearest + translation).norm();
        if (length == 0 || length > longest) continue;
        arms.emplace_back(other, nearest + translation);
        if (other >= centre) bonds.push_back({{centre, other}, length});
      }
    }
    for (std::size_t i = 0; i < arms.size() && arms.size() <= 6; ++i) {
      for (std::size_t j = i + 1; j < arms.size(); ++j)
        angles.push_back({{arms[i].first, centre, arms[j].first},
                          internal_coordinate(std::array<Vector3, 3>{
                              arms[i].second, Vector3::Zero(), arms[j].second})});
    }
  }
  std::ranges::move(angles, std::back_inserter(bonds));
  return bonds;
}

}  // namespace orthowave::detail
