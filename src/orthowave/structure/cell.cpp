#include "orthowave/structure/cell.hpp"

#include <Eigen/LU>
#include <cmath>

#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave {

Cell::Cell(const Matrix3& vectors)
    : vectors_(vectors),
      reciprocal_(2 * pi * vectors.inverse().transpose()),
      volume_(std::abs(vectors.determinant())) {
  if (!vectors.allFinite() || !(volume_ > 1e-6 * vectors.colwise().norm().prod())) {
    throw InputError(
        "the cell is singular: give three finite, non-zero vectors that do not lie in one plane");
  }
}

double Cell::height(int axis) const { return 2 * pi / reciprocal_.col(axis).norm(); }

Vector3 Cell::fractional(const Vector3& position) const {
  return reciprocal_.transpose() * position / (2 * pi);
}

Vector3 Cell::wrapped(const Vector3& displacement) const {
  return displacement - vectors_ * fractional(displacement).array().round().matrix();
}

std::vector<Vector3> Cell::translations(double radius) const {
  const Eigen::Vector3i reach = (radius / (2 * pi) * reciprocal_.colwise().norm()).cast<int>();
  std::vector<Vector3> found;
  for (int i = -reach[0]; i <= reach[0]; ++i) {
    for (int j = -reach[1]; j <= reach[1]; ++j) {
      for (int k = -reach[2]; k <= reach[2]; ++k) {
        const Vector3 translation = vectors_ * Vector3(i, j, k);
        if (translation.norm() <= radius) found.push_back(translation);
      }
    }
  }
  return found;
}

}  // namespace orthowave
