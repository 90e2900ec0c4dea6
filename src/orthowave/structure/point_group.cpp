#include "orthowave/structure/point_group.hpp"

#include <Eigen/Geometry>
#include <algorithm>

namespace orthowave::detail {
namespace {

constexpr double turn_tolerance = 0.02;

/// Orthonormal axes along a, and in the plane of a and b.
Matrix3 frame_of(const Vector3& a, const Vector3& b) {
  const Vector3 first = a.normalized(), third = a.cross(b).normalized();
  return (Matrix3() << first, third.cross(first), third).finished();
}

void add_if_symmetry(const std::vector<Atom>& atoms, const Matrix3& rotation,
                     std::vector<Turn>& turns) {
  Turn turn{rotation, {}};
  for (const Atom& atom : atoms) {
    const auto image = std::ranges::find_if(atoms, [&](const Atom& other) {
      return other.element == atom.element && other.moment == atom.moment &&
             (other.position - rotation * atom.position).norm() < turn_tolerance;
    });
    if (image == atoms.end()) return;
    turn.images.push_back(static_cast<int>(image - atoms.begin()));
  }
  turns.push_back(std::move(turn));
}

}  // namespace

// An operation is fixed by where two atoms go, and by its handedness.
std::vector<Turn> molecular_symmetry(std::vector<Atom> atoms) {
  Vector3 centre = Vector3::Zero();
  for (const Atom& atom : atoms) centre += atom.position / static_cast<double>(atoms.size());
  for (Atom& atom : atoms) atom.position -= centre;
  const Vector3 a =
      std::ranges::max(atoms, {}, [](const Atom& atom) { return atom.position.norm(); }).position;
  const Vector3 b = std::ranges::max(atoms, {}, [&](const Atom& atom) {
                      return atom.position.cross(a).norm();
                    }).position;

  std::vector<Turn> turns;
  const auto try_both_hands = [&](const Matrix3& from, const Matrix3& to) {
    for (const double hand : {1, -1})
      add_if_symmetry(atoms, to * Vector3(1, 1, hand).asDiagonal() * from.transpose(), turns);
  };
  if (a.cross(b).norm() <= turn_tolerance * a.norm()) {
    const Vector3 axis = atoms.size() > 1 ? a.normalized() : Vector3::UnitZ();
    const Vector3 x = axis.unitOrthogonal(), y = axis.cross(x);
    for (const double sign : {1, -1}) {
      for (const Vector3& side : std::array<Vector3, 4>{x, y, -x, -y})
        try_both_hands(frame_of(axis, x), frame_of(sign * axis, side));
    }
    return turns;
  }
  const auto is_as_long = [](const Vector3& u, const Vector3& v) {
    return std::abs(u.norm() - v.norm()) < 2 * turn_tolerance;
  };
  for (const Atom& c : atoms) {
    for (const Atom& d : atoms) {
      if (is_as_long(c.position, a) && is_as_long(d.position, b) &&
          is_as_long(c.position - d.position, a - b))
        try_both_hands(frame_of(a, b), frame_of(c.position, d.position));
    }
  }
  return turns;
}

}  // namespace orthowave::detail
