#include "orthowave/structure/point_group.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <set>

namespace orthowave::detail {
namespace {

using Permutation = std::vector<int>;

/// Orthonormal axes along a, and in the plane of a and b.
Matrix3 frame_of(const Vector3& a, const Vector3& b) {
  const Vector3 first = a.normalized(), third = a.cross(b).normalized();
  return (Matrix3() << first, third.cross(first), third).finished();
}

void move_to_centroid(std::vector<Atom>& atoms) {
  Vector3 centre = Vector3::Zero();
  for (const Atom& atom : atoms) centre += atom.position / static_cast<double>(atoms.size());
  for (Atom& atom : atoms) atom.position -= centre;
}

/// The proper rotations that may be symmetries, since one is fixed by where two atoms go. With the
/// reflection that keeps those two.
std::pair<std::vector<Matrix3>, Matrix3> candidate_turns(const std::vector<Atom>& atoms,
                                                         double tolerance) {
  const Vector3 a =
      std::ranges::max(atoms, {}, [](const Atom& atom) { return atom.position.norm(); }).position;
  const Vector3 b = std::ranges::max(atoms, {}, [&](const Atom& atom) {
                      return atom.position.cross(a).norm();
                    }).position;
  const bool is_linear = a.cross(b).norm() <= tolerance * a.norm();
  const Vector3 axis = atoms.size() > 1 ? a.normalized() : Vector3::UnitZ();
  const Matrix3 from = frame_of(axis, is_linear ? axis.unitOrthogonal() : b);
  const Matrix3 mirror = from * Vector3(1, 1, -1).asDiagonal() * from.transpose();

  std::vector<Matrix3> rotations;
  if (is_linear) {
    const Vector3 x = from.col(1), y = from.col(2);
    for (const double sign : {1, -1}) {
      for (const Vector3& side : std::array<Vector3, 4>{x, y, -x, -y})
        rotations.emplace_back(frame_of(sign * axis, side) * from.transpose());
    }
    return {rotations, mirror};
  }
  const auto is_as_long = [&](const Vector3& u, const Vector3& v) {
    return std::abs(u.norm() - v.norm()) < 2 * tolerance;
  };
  for (const Atom& c : atoms) {
    for (const Atom& d : atoms) {
      if (is_as_long(c.position, a) && is_as_long(d.position, b) &&
          is_as_long(c.position - d.position, a - b))
        rotations.emplace_back(frame_of(c.position, d.position) * from.transpose());
    }
  }
  return {rotations, mirror};
}

/// Empty unless every atom comes within `tolerance` of one with its element and its `property`.
Permutation images_under(const Matrix3& rotation, const std::vector<Atom>& atoms, double tolerance,
                         double Atom::*property) {
  Permutation images;
  for (const Atom& atom : atoms) {
    const auto image = std::ranges::find_if(atoms, [&](const Atom& other) {
      return other.species() == atom.species() && other.*property == atom.*property &&
             (other.position - rotation * atom.position).norm() < tolerance;
    });
    if (image == atoms.end()) return {};
    images.push_back(static_cast<int>(image - atoms.begin()));
  }
  return images;
}

bool keeps_distances(const Permutation& images, const std::vector<Atom>& atoms, double tolerance) {
  const auto distance = [&](auto i, auto j) {
    return (atoms[i].position - atoms[j].position).norm();
  };
  for (std::size_t i = 0; i < images.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (std::abs(distance(i, j) - distance(images[i], images[j])) > tolerance) return false;
    }
  }
  return true;
}

bool is_closed(const std::set<Permutation>& permutations) {
  for (const Permutation& first : permutations) {
    for (Permutation product : permutations) {
      for (int& image : product) image = first[image];
      if (!permutations.contains(product)) return false;
    }
  }
  return true;
}

}  // namespace

std::vector<Turn> molecular_symmetry(std::vector<Atom> atoms) {
  constexpr double tolerance = 0.02;
  move_to_centroid(atoms);
  const auto [rotations, mirror] = candidate_turns(atoms, tolerance);
  std::vector<Turn> turns;
  for (const Matrix3& proper : rotations) {
    for (const Matrix3& rotation : {proper, Matrix3(proper * mirror)}) {
      Permutation images = images_under(rotation, atoms, tolerance, &Atom::moment);
      if (!images.empty()) turns.push_back({rotation, std::move(images)});
    }
  }
  return turns;
}

int symmetry_number(std::vector<Atom> atoms) {
  move_to_centroid(atoms);
  for (Atom& atom : atoms) atom.mass = std::round(100 * mass_of(atom));
  // A distortion near the tolerance lets only some of a group's members pass.
  for (double tolerance = 0.12; tolerance > 1e-3; tolerance /= 2) {
    std::set<Permutation> found;
    for (const Matrix3& rotation : candidate_turns(atoms, tolerance).first) {
      const Permutation images = images_under(rotation, atoms, 2.5 * tolerance, &Atom::mass);
      if (!images.empty() && keeps_distances(images, atoms, tolerance)) found.insert(images);
    }
    if (!found.empty() && is_closed(found)) return static_cast<int>(found.size());
  }
  return 1;
}

}  // namespace orthowave::detail
