#include "orthowave/basis/grid.hpp"

#include <fmt/core.h>

#include <cmath>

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
           double total = 0;
#pragma omp simd reduction(+ : total)
           for (Index i = part.first; i < part.end(); ++i) {
             sum[i] += a[i];
             total += a[i] * b[i];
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

}  // namespace orthowave::detail
