#include "orthowave/energy/atomic/harmonics.hpp"

#include <array>
#include <cmath>
#include <vector>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

struct Monomial {
  double factor;
  std::array<int, 3> powers;  // of x, y and z
};

/// √(weight/4π) times a sum of monomials.
struct Harmonic {
  double weight;
  std::vector<Monomial> terms;
};

const std::array<Harmonic, 16>& harmonic_table() {
  static const std::array<Harmonic, 16> table = {{
      {1, {{1, {0, 0, 0}}}},

      {3, {{1, {1, 0, 0}}}},
      {3, {{1, {0, 1, 0}}}},
      {3, {{1, {0, 0, 1}}}},

      {15, {{1, {1, 1, 0}}}},
      {15, {{1, {0, 1, 1}}}},
      {15, {{1, {1, 0, 1}}}},
      {15.0 / 4, {{1, {2, 0, 0}}, {-1, {0, 2, 0}}}},
      {5.0 / 4, {{2, {0, 0, 2}}, {-1, {2, 0, 0}}, {-1, {0, 2, 0}}}},

      {105, {{1, {1, 1, 1}}}},
      {105.0 / 4, {{1, {2, 0, 1}}, {-1, {0, 2, 1}}}},
      {35.0 / 8, {{1, {3, 0, 0}}, {-3, {1, 2, 0}}}},
      {35.0 / 8, {{3, {2, 1, 0}}, {-1, {0, 3, 0}}}},
      {21.0 / 8, {{4, {1, 0, 2}}, {-1, {3, 0, 0}}, {-1, {1, 2, 0}}}},
      {21.0 / 8, {{4, {0, 1, 2}}, {-1, {2, 1, 0}}, {-1, {0, 3, 0}}}},
      {7.0 / 4, {{2, {0, 0, 3}}, {-3, {2, 0, 1}}, {-3, {0, 2, 1}}}},
  }};
  return table;
}

}  // namespace

Eigen::ArrayXd solid_harmonic(int l, int m, const Eigen::Matrix3Xd& q,
                              std::optional<int> derivative) {
  const Harmonic& harmonic = harmonic_table().at(l * l + m);
  Eigen::ArrayXd sum = Eigen::ArrayXd::Zero(q.cols());
  Eigen::ArrayXd product(q.cols());
  for (Monomial term : harmonic.terms) {
    if (derivative) term.factor *= term.powers.at(*derivative)--;
    product = term.factor * std::sqrt(harmonic.weight / (4 * pi));
    for (int axis = 0; axis < 3; ++axis) {
      for (int n = 0; n < term.powers[axis]; ++n) product *= q.row(axis).transpose().array();
    }
    sum += product;
  }
  return sum;
}

}  // namespace orthowave::detail
