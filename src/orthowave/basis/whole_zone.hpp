// All k-points that the irreducible ones stand for, and which of them meet in exact exchange.
#pragma once

#include "orthowave/basis/settings.hpp"
#include "orthowave/structure/symmetry.hpp"

namespace orthowave::detail {

struct WholeZone {
  /// k = ±rotationᵀ·(irreducible point number `source`)
  struct Point {
    Vector3 k;
    std::size_t source;
    Matrix3 rotation;
    Vector3 translation;
    bool is_reversed;
  };

  /// Throws InputError unless the points form a grid that `q_grid`, if there is one, fits into.
  WholeZone(const std::vector<KPoint>& irreducible, const SymmetryOperations& group,
            const std::optional<std::array<int, 3>>& q_grid);

  /// The numbers of the points that differ from k by a point of the q-grid.
  std::vector<std::size_t> partners_of(const Vector3& k) const;

  std::vector<Point> points;
  Eigen::Array3d divisions;  ///< of the q-grid
};

}  // namespace orthowave::detail
