// An approximate inverse of H − ε_j, diagonal in the plane waves and different for each orbital.
#pragma once

#include <algorithm>

#include "orthowave/basis/plane_waves.hpp"

namespace orthowave::detail {

/// out_j = in_j/(T + shift_j), where the shift grows with the depth of level j below `top`. On the
/// molecules in inputs/ this takes a third fewer steps than Teter, Payne and Allan's form.
/// `out` may be `in`.
template <class Scalar>
void precondition(const PlaneWaves& waves, double least_shift, const Eigen::ArrayXd& depths,
                  const View<Scalar>& in, Columns<Scalar> out) {
  using Real = RealOf<Scalar>;
  parallel_ranges(in.rows(), light_work / std::max<Index>(in.cols(), 1), [&](Range rows) {
    const ArrayOf<Real> kinetic = waves.kinetic.segment(rows.first, rows.size).cast<Real>();
    for (Index j = 0; j < in.cols(); ++j) {
      const auto shift = Real(least_shift + std::max(depths[j], 0.0));
      out.col(j).segment(rows.first, rows.size).array() =
          in.col(j).segment(rows.first, rows.size).array() * (kinetic + shift).inverse();
    }
  });
}

}  // namespace orthowave::detail
