#include "orthowave/energy/atomic/phases.hpp"

#include <algorithm>

namespace orthowave::detail {
namespace {

Miller reach_of(std::span<const Miller> waves) {
  Miller reach = {};
  for (const Miller& m : waves) {
    for (int axis = 0; axis < 3; ++axis) reach[axis] = std::max(reach[axis], std::abs(m[axis]));
  }
  return reach;
}

}  // namespace

Phases::Phases(const Cell& cell, const Eigen::Matrix3Xd& positions, std::span<const Miller> waves)
    : reach_(reach_of(waves)) {
  for (int axis = 0; axis < 3; ++axis) {
    const int reach = reach_[axis];
    tables_[axis].resize(positions.cols(), 2 * reach + 1);
    for (Index atom = 0; atom < positions.cols(); ++atom) {
      const double angle = cell.reciprocal().col(axis).dot(cell.wrapped(positions.col(atom)));
      for (int m = -reach; m <= reach; ++m)
        tables_[axis](atom, reach + m) = std::polar(1.0, -m * angle);
    }
  }
}

Eigen::ArrayXXcd Phases::table(std::span<const Miller> waves) const {
  Eigen::ArrayXXcd phases(waves.size(), tables_[0].rows());
  for (Index atom = 0; atom < phases.cols(); ++atom) {
    std::complex<double> across;
    for (Index i = 0; i < phases.rows(); ++i) {
      const Miller& m = waves[i];
      if (i == 0 || m[1] != waves[i - 1][1] || m[2] != waves[i - 1][2])
        across = factors(1, m)[atom] * factors(2, m)[atom];
      phases(i, atom) = across * tables_[0](atom, reach_[0] + m[0]);
    }
  }
  return phases;
}

}  // namespace orthowave::detail
