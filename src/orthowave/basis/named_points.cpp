#include "orthowave/basis/named_points.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "orthowave/structure/symmetry.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

struct NamedPoint {
  const char* name;
  double k0, k1, k2;
};

/// Points in units of the reciprocal vectors of the primitive cell `vectors`.
struct StandardZone {
  std::array<Vector3, 3> vectors;
  const char* path;
  std::vector<NamedPoint> points;
};

using Axes = std::array<Vector3, 3>;

Axes face_centred(const Axes& v) {
  return {(v[1] + v[2]) / 2, (v[0] + v[2]) / 2, (v[0] + v[1]) / 2};
}

Axes body_centred(const Axes& v) {
  const Vector3 centre = (v[0] + v[1] + v[2]) / 2;
  return {centre - v[0], centre - v[1], centre - v[2]};
}

Axes by_length(Axes v, int count = 3) {
  std::sort(v.begin(), v.begin() + count,
            [](const Vector3& a, const Vector3& b) { return a.norm() < b.norm(); });
  return v;
}

// clang-format off
StandardZone centred_tetragonal_zone(const Axes& v) {
  const double ratio = v[2].squaredNorm() / v[0].squaredNorm();
  if (ratio < 1) {
    const double e = (1 + ratio) / 4;
    return {body_centred(v), "G X M G Z P N Z1 M | X P",
            {{"M", -.5, .5, .5}, {"N", 0, .5, 0}, {"P", .25, .25, .25}, {"X", 0, 0, .5},
             {"Z", e, e, -e}, {"Z1", -e, 1 - e, e}}};
  }
  const double e = (1 + 1 / ratio) / 4, z = 1 / (2 * ratio);
  return {body_centred(v), "G X Y S G Z S1 N P Y1 Z | X P",
          {{"N", 0, .5, 0}, {"P", .25, .25, .25}, {"S", -e, e, e}, {"S1", e, 1 - e, -e},
           {"X", 0, 0, .5}, {"Y", -z, z, .5}, {"Y1", .5, .5, -z}, {"Z", .5, .5, -.5}}};
}

/// From the hexagonal axes of the obverse setting.
StandardZone rhombohedral_zone(const Axes& h) {
  const Axes v = {(2 * h[0] + h[1] + h[2]) / 3, (h[1] - h[0] + h[2]) / 3, (h[2] - h[0] - 2 * h[1]) / 3};
  const double cosine = v[0].dot(v[1]) / v[0].squaredNorm();
  const double e = cosine > 0 ? (1 + 4 * cosine) / (2 + 4 * cosine) : (1 + cosine) / (2 - 2 * cosine);
  const double n = 0.75 - e / 2;
  if (cosine > 0) {
    return {v, "G L B1 | B Z G X | Q F P1 Z | L P",
            {{"B", e, .5, 1 - e}, {"B1", .5, 1 - e, e - 1}, {"F", .5, .5, 0}, {"L", .5, 0, 0},
             {"L1", 0, 0, -.5}, {"P", e, n, n}, {"P1", 1 - n, 1 - n, 1 - e}, {"P2", n, n, e - 1},
             {"Q", 1 - n, n, 0}, {"X", n, 0, -n}, {"Z", .5, .5, .5}}};
  }
  return {v, "G P Z Q G F P1 Q1 L Z",
          {{"F", .5, -.5, 0}, {"L", .5, 0, 0}, {"P", 1 - n, -n, 1 - n}, {"P1", n, n - 1, n - 1},
           {"Q", e, e, e}, {"Q1", 1 - e, -e, -e}, {"Z", .5, -.5, .5}}};
}

StandardZone face_centred_orthorhombic_zone(const Axes& v) {
  const double a = v[0].squaredNorm(), b = v[1].squaredNorm(), c = v[2].squaredNorm();
  if (1 / a >= 1 / b + 1 / c) {
    const double z = (1 + a / b - a / c) / 4, e = (1 + a / b + a / c) / 4;
    return {face_centred(v), "G Y T Z G X A1 Y | T X1 | X A Z | L G",
            {{"A", .5, .5 + z, z}, {"A1", .5, .5 - z, 1 - z}, {"L", .5, .5, .5}, {"T", 1, .5, .5},
             {"X", 0, e, e}, {"X1", 1, 1 - e, 1 - e}, {"Y", .5, 0, .5}, {"Z", .5, .5, 0}}};
  }
  const double e = (1 + a / b - a / c) / 4, d = (1 + b / a - b / c) / 4, f = (1 + c / b - c / a) / 4;
  return {face_centred(v), "G Y C D X G Z D1 H C | C1 Z | X H1 | H Y | L G",
          {{"C", .5, .5 - e, 1 - e}, {"C1", .5, .5 + e, e}, {"D", .5 - d, .5, 1 - d},
           {"D1", .5 + d, .5, d}, {"L", .5, .5, .5}, {"H", 1 - f, .5 - f, .5}, {"H1", f, .5 + f, .5},
           {"X", 0, .5, .5}, {"Y", .5, 0, .5}, {"Z", .5, .5, 0}}};
}

StandardZone body_centred_orthorhombic_zone(const Axes& v) {
  const double a = v[0].squaredNorm(), b = v[1].squaredNorm(), c = v[2].squaredNorm();
  const double z = (1 + a / c) / 4, e = (1 + b / c) / 4, d = (b - a) / (4 * c), m = (a + b) / (4 * c);
  return {body_centred(v), "G X L T W R X1 Z G Y S W | L1 Y | Y1 Z",
          {{"L", -m, m, .5 - d}, {"L1", m, -m, .5 + d}, {"L2", .5 - d, .5 + d, -m}, {"R", 0, .5, 0},
           {"S", .5, 0, 0}, {"T", 0, 0, .5}, {"W", .25, .25, .25}, {"X", -z, z, z},
           {"X1", z, 1 - z, -z}, {"Y", e, -e, e}, {"Y1", 1 - e, e, -e}, {"Z", .5, .5, -.5}}};
}

StandardZone base_centred_orthorhombic_zone(const Axes& v) {
  const double z = (1 + v[0].squaredNorm() / v[1].squaredNorm()) / 4;
  return {{(v[0] - v[1]) / 2, (v[0] + v[1]) / 2, v[2]}, "G X S R A Z G Y X1 A1 T Y | Z T",
          {{"A", z, z, .5}, {"A1", -z, 1 - z, .5}, {"R", 0, .5, .5}, {"S", 0, .5, 0},
           {"T", -.5, .5, .5}, {"X", z, z, 0}, {"X1", -z, 1 - z, 0}, {"Y", -.5, .5, 0}, {"Z", 0, 0, .5}}};
}

/// From axes whose second is the unique one.
StandardZone monoclinic_zone(const Axes& given) {
  Axes plane = by_length({given[0], given[2], given[1]}, 2);
  if (plane[0].dot(plane[1]) < 0) plane[1] = -plane[1];
  const double b = plane[0].norm(), c = plane[1].norm(), cosine = plane[0].dot(plane[1]) / (b * c);
  const double e = (1 - b * cosine / c) / (2 - 2 * cosine * cosine), n = 0.5 - e * c * cosine / b;
  return {{given[1], plane[0], plane[1]}, "G Y H C E M1 A X H1 | M D Z | Y D",
          {{"A", .5, .5, 0}, {"C", 0, .5, .5}, {"D", .5, 0, .5}, {"E", .5, .5, .5}, {"H", 0, e, 1 - n},
           {"H1", 0, 1 - e, n}, {"M", .5, e, 1 - n}, {"M1", .5, 1 - e, n}, {"X", 0, .5, 0},
           {"Y", 0, 0, .5}, {"Z", .5, 0, 0}}};
}

StandardZone oblique_zone(const Cell& cell) {
  Matrix3 reduced = cell.reciprocal();
  for (int pass = 0; pass < 60; ++pass) {
    const int i = pass % 3, j = (i + 1 + pass / 3 % 2) % 3;
    const double share = reduced.col(i).dot(reduced.col(j)) / reduced.col(j).squaredNorm();
    if (std::abs(share) > 0.5 + 1e-9) reduced.col(i) -= std::round(share) * reduced.col(j);
  }
  const Matrix3 v = Cell(reduced).reciprocal();
  return {{v.col(0), v.col(1), v.col(2)}, "X G Y | L G Z | N G M | R G",
          {{"L", .5, .5, 0}, {"M", 0, .5, .5}, {"N", .5, 0, .5}, {"R", .5, .5, .5}, {"X", .5, 0, 0},
           {"Y", 0, .5, 0}, {"Z", 0, 0, .5}}};
}

StandardZone standard_zone(const Cell& cell) {
  const BravaisLattice lattice = lattice_of(cell);
  const Axes v = {lattice.conventional.col(0), lattice.conventional.col(1), lattice.conventional.col(2)};
  constexpr double third = 1.0 / 3;
  switch (lattice.group) {
    case 221: return {v, "G X M G R X | M R", {{"M", .5, .5, 0}, {"R", .5, .5, .5}, {"X", 0, .5, 0}}};
    case 225: return {face_centred(v), "G X W K G L U W L K | U X",
                      {{"K", .375, .375, .75}, {"L", .5, .5, .5}, {"U", .625, .25, .625},
                       {"W", .5, .25, .75}, {"X", .5, 0, .5}}};
    case 229: return {body_centred(v), "G H N G P H | P N",
                      {{"H", .5, -.5, .5}, {"P", .25, .25, .25}, {"N", 0, 0, .5}}};
    case 191: return {v, "G M K G A L H A | L M | K H",
                      {{"A", 0, 0, .5}, {"H", third, third, .5}, {"K", third, third, 0},
                       {"L", .5, 0, .5}, {"M", .5, 0, 0}}};
    case 166: return rhombohedral_zone(v);
    case 139: return centred_tetragonal_zone(v);
    case 123: return {v, "G X M G Z R A Z | X R | M A",
                      {{"A", .5, .5, .5}, {"M", .5, .5, 0}, {"R", 0, .5, .5}, {"X", 0, .5, 0},
                       {"Z", 0, 0, .5}}};
    case 71: return body_centred_orthorhombic_zone(by_length(v));
    case 69: return face_centred_orthorhombic_zone(by_length(v));
    case 65: return base_centred_orthorhombic_zone(by_length(v, 2));
    case 47: return {by_length(v), "G X S Y G Z U R T Z | Y T | U X | S R",
                     {{"R", .5, .5, .5}, {"S", .5, .5, 0}, {"T", 0, .5, .5}, {"U", .5, 0, .5},
                      {"X", .5, 0, 0}, {"Y", 0, .5, 0}, {"Z", 0, 0, .5}}};
    case 10: return monoclinic_zone(v);
    default: return oblique_zone(cell);
  }
}
// clang-format on

}  // namespace

NamedPoints named_points(const Cell& cell) {
  const StandardZone zone = standard_zone(cell);
  Matrix3 vectors;
  for (int i = 0; i < 3; ++i) vectors.col(i) = zone.vectors[i];
  const Matrix3 change =
      (cell.vectors().transpose() * Cell(vectors).reciprocal() / (2 * pi)).array().round();
  NamedPoints named{{{"G", Vector3::Zero()}}, zone.path};
  for (const NamedPoint& point : zone.points)
    named.points[point.name] = change * Vector3(point.k0, point.k1, point.k2);
  return named;
}

}  // namespace orthowave::detail
