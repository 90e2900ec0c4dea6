#include "orthowave/basis/plane_waves.hpp"

#include <fmt/core.h>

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
                       const Communicator& group)
    : cell(grid.cell),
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

}  // namespace orthowave::detail
