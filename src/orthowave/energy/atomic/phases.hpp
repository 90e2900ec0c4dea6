// The phases e^(−iG·R) of a set of atoms, as products of one factor for each axis.
#pragma once

#include <array>
#include <complex>
#include <span>

#include "orthowave/basis/sphere.hpp"
#include "orthowave/parallel/threads.hpp"

namespace orthowave::detail {

class Phases {
 public:
  /// Serves the vectors G in `waves`.
  Phases(const Cell& cell, const Eigen::Matrix3Xd& positions, std::span<const Miller> waves);

  std::complex<double> operator()(Index atom, const Miller& m) const {
    return factors(0, m)[atom] * factors(1, m)[atom] * factors(2, m)[atom];
  }

  /// Calls visit(i, phases of all atoms) for each waves[i] in `part`. It is fastest if m₀ varies
  /// fastest.
  template <class Visit>
  void for_each(std::span<const Miller> waves, Range part, const Visit& visit) const {
    Eigen::ArrayXcd across;
    for (Index i = part.first; i < part.end(); ++i) {
      const Miller& m = waves[i];
      if (i == part.first || m[1] != waves[i - 1][1] || m[2] != waves[i - 1][2]) {
        across = factors(1, m) * factors(2, m);
      }
      visit(i, across * factors(0, m));
    }
  }

  /// With a row for each wave and a column for each atom.
  Eigen::ArrayXXcd table(std::span<const Miller> waves) const;

 private:
  Eigen::ArrayXXcd::ConstColXpr factors(int axis, const Miller& m) const {
    return tables_[axis].col(reach_[axis] + m[axis]);
  }

  Miller reach_;
  std::array<Eigen::ArrayXXcd, 3> tables_;  // (atom, reach + m)
};

}  // namespace orthowave::detail
