#include "orthowave/basis/plane_waves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

void require_room(const std::vector<Miller>& waves, const GridShape& shape) {
  for (int axis = 0; axis < 3 && !waves.empty(); ++axis) {
    const auto [low, high] =
        std::ranges::minmax(waves, {}, [axis](const Miller& m) { return m[axis]; });
    const int needed = std::max(high[axis], 0) - std::min(low[axis], 0) + 1;
    if (needed > shape[axis]) {
      throw InputError(
          fmt::format("fft_grid has {} points along axis {}, but the orbitals alone need {} and "
                      "the density twice that: enlarge fft_grid or leave it out",
                      shape[axis], axis + 1, needed));
    }
  }
}

/// Cuts fall only before odd rows, which at Γ is between pairs ±G.
std::vector<Range> share_rows(Index rows, int ranks) {
  const auto cut = [&](int rank) -> Index {
    return rank == 0 ? 0 : std::min(rows, (rows * rank / ranks) | 1);
  };
  std::vector<Range> shares(ranks);
  for (int rank = 0; rank < ranks; ++rank) shares[rank] = {cut(rank), cut(rank + 1) - cut(rank)};
  return shares;
}

}  // namespace

PlaneWaves::PlaneWaves(const Grid& grid, double ecut, const Vector3& point,
                       const Communicator& group, int part_count)
    : components(part_count),
      cell(grid.cell),
      k(point),
      ranks(group),
      miller(point.isZero(0)
                 ? with_opposites(half_sphere(grid.cell_of_basis(), std::sqrt(2 * ecut)))
                 : sphere(grid.cell_of_basis(), std::sqrt(2 * ecut), point)),
      shares(share_rows(std::ssize(miller), group.size())),
      local(shares[group.rank()]),
      vectors(3, local.size) {
  require_room(miller, grid.shape);
  for (Index i = 0; i < local.size; ++i) {
    vectors.col(i) = cell.reciprocal() * (k + as_vector(miller[local.first + i]));
  }
  kinetic = vectors.colwise().squaredNorm().transpose() / 2;
}

// Either way two reals lie side by side, and i·q takes (a, b) to (−q·b, q·a).
template <class Scalar>
void differentiate(const PlaneWaves& waves, int axis, double factor, const View<Scalar>& orbitals,
                   bool keep, Columns<Scalar> slopes) {
  using Real = RealOf<Scalar>;
  const auto x = waves.parts(orbitals);
  auto y = waves.parts(slopes);
  const Index first =
      !is_complex<Scalar> && waves.local.first == 0 ? std::min<Index>(1, x.rows()) : 0;
  const Index step = is_complex<Scalar> ? 1 : 2, pairs = (x.rows() - first) / step;
  ArrayOf<Real> q(pairs);
  for (Index n = 0; n < pairs; ++n) q[n] = Real(factor * waves.vectors(axis, first + step * n));
  parallel_for(x.cols(), [&](Index j) {
    if (!keep) y.col(j).setZero();
    const auto* from = reinterpret_cast<const Real*>(x.col(j).data() + first);
    auto* to = reinterpret_cast<Real*>(y.col(j).data() + first);
#pragma omp simd
    for (Index n = 0; n < pairs; ++n) {
      to[2 * n] -= q[n] * from[2 * n + 1];
      to[2 * n + 1] += q[n] * from[2 * n];
    }
  });
}

#define INSTANTIATE(S) \
  template void differentiate(const PlaneWaves&, int, double, const View<S>&, bool, Columns<S>);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
