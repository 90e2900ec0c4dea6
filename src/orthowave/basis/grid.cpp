#include "orthowave/basis/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "orthowave/basis/sphere.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

bool has_small_factors(int size) {
  for (const int factor : {2, 3, 5}) {
    while (size % factor == 0) size /= factor;
  }
  return size == 1;
}

}  // namespace

Eigen::ArrayXd smooth_sawtooth(int n, double corner) {
  const Eigen::ArrayXd angles = 2 * pi * (Eigen::ArrayXd::LinSpaced(n, 0, n - 1) / n - corner);
  Eigen::ArrayXd sum = Eigen::ArrayXd::Constant(n, 0.5);
  for (int m = 1; 2 * m < n; ++m) sum -= (m * angles).sin() / (pi * m);
  return sum;
}

int fast_fft_size(int least) {
  while (!has_small_factors(least)) ++least;
  return least;
}

double Grid::integral(const Eigen::Ref<const Field>& a, const Eigen::Ref<const Field>& b) const {
  return volume_element() * parallel_sum(size(), light_work, [&](Range part) {
           return (a.segment(part.first, part.size) * b.segment(part.first, part.size)).sum();
         });
}

double Grid::add_and_integrate(const Field& a, const Eigen::Ref<const Field>& b,
                               Eigen::Ref<Field> sum) const {
  return volume_element() * parallel_sum(size(), light_work, [&](Range part) {
           constexpr Index stretch = 512;  // so that `a` is read from memory once
           double total = 0;
           for (Index i = part.first; i < part.end(); i += stretch) {
             const Index count = std::min(stretch, part.end() - i);
             sum.segment(i, count) += a.segment(i, count);
             total += (a.segment(i, count) * b.segment(i, count)).sum();
           }
           return total;
         });
}

GridShape default_grid(const Cell& cell, double ecut) {
  GridShape shape{};
  for (int axis = 0; axis < 3; ++axis) {
    const double least = 2 * std::sqrt(2 * ecut) * cell.vectors().col(axis).norm() / pi;
    if (!(least < 1e6)) {
      throw InputError(fmt::format(
          "the grid would need {:.3g} points along one axis: check the units of the cell and ecut",
          least));
    }
    // On an odd size that only just suffices, ABINIT would cut the density's sphere short.
    shape[axis] = fast_fft_size(2 * (static_cast<int>(least / 2) + 1));
  }
  return shape;
}

GridShape small_grid(const Cell& cell, double ecut, double share) {
  GridShape shape{};
  for (int axis = 0; axis < 3; ++axis) {
    const double diameter = std::sqrt(2 * ecut) * cell.vectors().col(axis).norm() / pi;
    shape[axis] = fast_fft_size(static_cast<int>(std::max(2 * share * diameter, diameter + 2)) + 1);
  }
  return shape;
}

double ecut_held_by(const Cell& cell, const GridShape& shape) {
  double radius = HUGE_VAL;
  for (int axis = 0; axis < 3; ++axis)
    radius = std::min(radius, pi * (shape[axis] - 1e-6) / cell.vectors().col(axis).norm());
  return radius * radius / 8;
}

GridShape suited_grid(GridShape shape, const SymmetryOperations& group) {
  GridShape factors = {1, 1, 1};
  for (const SymmetryOperation& operation : group) {
    for (int i = 0; i < 3; ++i) {
      for (const int factor : {1, 2, 3, 4, 5, 6, 8, 10, 12}) {
        const double steps = factor * operation.translation[i];
        if (factor % factors[i] != 0 || std::abs(steps - std::round(steps)) > 1e-7) continue;
        factors[i] = factor;
        break;
      }
    }
  }
  // Axes that a rotation mixes get one size.
  for (int pass = 0; pass < 2; ++pass) {
    for (const SymmetryOperation& operation : group) {
      for (int n = 0; n < 9; ++n) {
        const int i = n / 3, j = n % 3;
        if (operation.rotation(i, j) == 0) continue;
        shape[i] = shape[j] = std::max(shape[i], shape[j]);
        factors[i] = factors[j] = std::lcm(factors[i], factors[j]);
      }
    }
  }
  for (int i = 0; i < 3; ++i) {
    while (shape[i] % factors[i] != 0) shape[i] = fast_fft_size(shape[i] + 1);
  }
  return shape;
}

bool holds_density(const GridShape& shape, const Cell& cell, double ecut) {
  return std::ranges::all_of(half_sphere(cell, 2 * std::sqrt(2 * ecut)), [&](const Miller& m) {
    return 2 * std::abs(m[0]) < shape[0] && 2 * std::abs(m[1]) < shape[1] &&
           2 * std::abs(m[2]) < shape[2];
  });
}

}  // namespace orthowave::detail
