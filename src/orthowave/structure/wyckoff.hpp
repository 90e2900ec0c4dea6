// The standard settings of the space groups, and their special positions. The tables are spglib's.
#pragma once

#include <map>
#include <string>

#include "orthowave/structure/symmetry.hpp"

namespace orthowave::detail {

struct GroupSetting {
  int hall = 0;  ///< its number, from 1 to 530
  std::string
      choice;  ///< of the axes or the origin, such as "b1", "2" or "R"; empty for the only one
  char centring = 'P';
};

std::vector<GroupSetting> settings_of_group(int number);

SymmetryOperations operations_of_setting(int hall);

/// The images of x that differ by no lattice vector, in the coordinates that `axes` gives them.
std::vector<Vector3> orbit_of(const Vector3& x, const SymmetryOperations& group,
                              const Matrix3& axes = Matrix3::Identity());

/// A point of each Wyckoff position that has no free coordinate, by a name such as "4a". `vectors`
/// are those of a conventional cell.
std::map<std::string, Vector3> fixed_positions(int hall, const Matrix3& vectors);

}  // namespace orthowave::detail
