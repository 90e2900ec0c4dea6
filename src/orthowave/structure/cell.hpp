#pragma once

#include <Eigen/Core>
#include <vector>

namespace orthowave {

using Vector3 = Eigen::Vector3d;
using Matrix3 = Eigen::Matrix3d;

/// Three lattice vectors of either handedness, in bohr.
class Cell {
 public:
  Cell() : Cell(Matrix3::Identity()) {}
  /// The vectors are the columns. Throws InputError if they are not finite or nearly coplanar.
  explicit Cell(const Matrix3& vectors);

  const Matrix3& vectors() const { return vectors_; }
  /// Columns b_j with a_i·b_j = 2πδ_ij.
  const Matrix3& reciprocal() const { return reciprocal_; }
  double volume() const { return volume_; }
  /// The distance between the two faces that this cell vector joins.
  double height(int axis) const;

  Vector3 fractional(const Vector3& position) const;
  /// `displacement` less the lattice vector that brings its fractional parts into [−½, ½].
  Vector3 wrapped(const Vector3& displacement) const;
  /// All lattice vectors no longer than `radius`, zero included.
  std::vector<Vector3> translations(double radius) const;

 private:
  Matrix3 vectors_;
  Matrix3 reciprocal_;
  double volume_;
};

}  // namespace orthowave
