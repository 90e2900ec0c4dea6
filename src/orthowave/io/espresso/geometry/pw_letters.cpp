// pw.x's names for points of the Brillouin zone. They go by ibrav and the given axes, where the
// standard ones go by the lattice and its sorted axes.
#include "orthowave/io/espresso/pw_settings.hpp"

#include <cmath>

#include "orthowave/io/espresso/geometry/pw_lattice.hpp"

namespace orthowave::detail {
namespace {

using Letters = std::map<std::string, Vector3>;

// Below, g = (1/a, 1/b, 1/c), and points are Cartesian in the same units, without the factor 2π.
// clang-format off

/// Where the zone's faces meet when the axis with the least g is centred: p + q = g.
std::pair<Vector3, Vector3> centred_edges(const Vector3& g, double least) {
  const Vector3 p = (g.array().square() + least * least) / (2 * g.array());
  return {p, g - p};
}

Letters base_centred_letters(const Vector3& g) {
  const auto [p, q] = centred_edges(g, std::min(g[0], g[1]));
  const bool is_a_shorter = g[0] >= g[1];
  const double x = is_a_shorter ? q[0] : g[0], y = is_a_shorter ? g[1] : q[1], z = g[2] / 2;
  return {{"X", {p[0], 0, 0}}, {"Y", {0, p[1], 0}}, {"Z", {0, 0, z}}, {"S", {g[0] / 2, g[1] / 2, 0}},
          {"A", {p[0], 0, z}}, {"T", {0, p[1], z}}, {"R", g / 2}, {"A1", {x, y, z}},
          {is_a_shorter ? "X1" : "Y1", {x, y, 0}}};
}

Letters body_centred_letters(const Vector3& g) {
  Eigen::Index longest = 0;
  const auto [p, q] = centred_edges(g, g.minCoeff(&longest));
  Letters letters = {{"X", {p[0], 0, 0}}, {"Y", {0, p[1], 0}}, {"Z", {0, 0, p[2]}}, {"W", g / 2},
                     {"L", {p[0], q[1], q[2]}}, {"L1", {q[0], p[1], q[2]}}, {"L2", {q[0], q[1], p[2]}},
                     {"T", {g[0] / 2, g[1] / 2, 0}}, {"R", {g[0] / 2, 0, g[2] / 2}}, {"S", {0, g[1] / 2, g[2] / 2}}};
  for (int axis = 0; axis < 3; ++axis)
    letters[{"XYZ"[axis], '1'}] = q[axis] * Vector3::Unit(axis) + g[longest] * Vector3::Unit(longest);
  return letters;
}

Letters centred_tetragonal_letters(const Vector3& g) {
  Letters of = body_centred_letters(g);
  Letters letters = {{"X", of["T"]}, {"N", of["R"]}, {"P", of["W"]}, {"Z", of["Z"]}};
  if (g[2] >= g[0]) letters.insert({{"M", of["X"]}, {"Z1", {g[0], 0, g[2] - of["Z"][2]}}});
  else letters.insert({{"gS", of["X"]}, {"Y", of["L"]}, {"gS1", of["X1"]}, {"Y1", of["L2"]}});
  return letters;
}

Letters face_centred_letters(const Vector3& g) {
  // g where `mask` is 1, but moved along one axis onto the face of the zone that bisects g.
  const auto on_face = [&](const Vector3& mask, Eigen::Index axis) -> Vector3 {
    const Vector3 k = mask.cwiseProduct(g);
    return k + mask[axis] * (g.squaredNorm() / 2 - k.dot(g)) / g[axis] * Vector3::Unit(axis);
  };
  Eigen::Index n = 0;
  if (2 * std::pow(g.maxCoeff(&n), 2) > g.squaredNorm() * (1 - 1e-8)) {
    return {{"X", on_face({1, 0, 0}, n)}, {"Y", on_face({0, 1, 0}, n)}, {"Z", on_face({0, 0, 1}, n)},
            {"A", on_face({1, 0, 1}, n)}, {"A1", on_face({1, 1, 0}, n)}, {"T", on_face({0, 1, 1}, n)},
            {"X1", on_face({1, 1, 1}, n)}, {"L", g / 2}};
  }
  return {{"X", {g[0], 0, 0}}, {"Y", {0, g[1], 0}}, {"Z", {0, 0, g[2]}}, {"L", g / 2},
          {"C", on_face({1, 1, 0}, 0)}, {"D", on_face({1, 1, 0}, 1)}, {"C1", on_face({1, 0, 1}, 0)},
          {"H1", on_face({1, 0, 1}, 2)}, {"D1", on_face({0, 1, 1}, 1)}, {"H", on_face({0, 1, 1}, 2)}};
}

Letters cartesian_letters(int ibrav, const Vector3& g) {
  const double u = g[0];
  switch (ibrav) {
    case 2:  return {{"X", {0, u, 0}}, {"L", {u / 2, u / 2, u / 2}}, {"W", {u / 2, u, 0}},
                     {"K", {3 * u / 4, 3 * u / 4, 0}}, {"U", {u / 4, u, u / 4}}};
    case 3:  return {{"H", {0, u, 0}}, {"N", {u / 2, u / 2, 0}}, {"P", {u / 2, u / 2, u / 2}}};
    case 7:  return centred_tetragonal_letters({u, u, g[2]});
    case 9:
    case -9: return base_centred_letters(g);
    case 10: return face_centred_letters(g);
    case 11: return body_centred_letters(g);
    default: return {};
  }
}

Letters rhombohedral_letters(double cosine) {
  const double e = cosine > 0 ? (1 + 4 * cosine) / (2 + 4 * cosine) : (1 + cosine) / (2 - 2 * cosine);
  const double n = 0.75 - e / 2;
  if (cosine <= 0) {
    return {{"F", {0, .5, -.5}}, {"L", {0, .5, 0}}, {"P", {1 - n, 1 - n, -n}}, {"P1", {n - 1, n, n - 1}},
            {"Q", {e, e, e}}, {"Q1", {-e, 1 - e, -e}}, {"Z", {.5, .5, -.5}}};
  }
  return {{"B", {e, .5, 1 - e}}, {"B1", {.5, 1 - e, e - 1}}, {"F", {.5, .5, 0}}, {"L", {.5, 0, 0}},
          {"L1", {0, 0, -.5}}, {"P", {e, n, n}}, {"P1", {1 - n, 1 - n, 1 - e}}, {"P2", {n, n, e - 1}},
          {"Q", {1 - n, n, 0}}, {"X", {n, 0, -n}}, {"Z", {.5, .5, .5}}};
}

Letters fractional_letters(int ibrav, double cosine) {
  const Vector3 x(.5, 0, 0), y(0, .5, 0), z(0, 0, .5), k(2.0 / 3, -1.0 / 3, 0);
  switch (ibrav) {
    case 1:   return {{"X", y}, {"M", x + y}, {"R", x + y + z}};
    case 4:   return {{"K", k}, {"M", x}, {"A", z}, {"L", x + z}, {"H", k + z}};
    case 5:   return rhombohedral_letters(cosine);
    case 6:   return {{"X", y}, {"M", x + y}, {"Z", z}, {"R", y + z}, {"A", x + y + z}};
    case 8:   return {{"X", x}, {"Y", y}, {"Z", z}, {"S", x + y}, {"U", x + z}, {"T", y + z}, {"R", x + y + z}};
    case 12:  return {{"X", x}, {"Y", y}, {"Z", z}, {"A", x + z}, {"D", y + z}};
    case -12: return {{"X", x}, {"Y", y}, {"Z", z}, {"A", x + y}, {"D", y + z}};
    default:  return {};
  }
}
// clang-format on

}  // namespace

std::map<std::string, Vector3> pw_letters(int ibrav, const Cell& cell) {
  const auto celldm = celldm_of(cell, ibrav);
  if (!celldm) return {};
  Letters letters = fractional_letters(ibrav, (*celldm)[3]);
  const Vector3 g = Vector3(1, (*celldm)[1], (*celldm)[2]).cwiseInverse() / (*celldm)[0];
  for (const auto& [name, k] : cartesian_letters(ibrav, g))
    letters[name] = cell.vectors().transpose() * k;
  if (!letters.empty()) letters["G"] = Vector3::Zero();
  return letters;
}

}  // namespace orthowave::detail
