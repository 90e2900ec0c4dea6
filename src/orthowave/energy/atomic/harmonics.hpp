// Real solid harmonics qˡ·Y_lm for l ≤ 3, with the Y_lm orthonormal on the unit sphere.
#pragma once

#include <Eigen/Core>
#include <optional>

namespace orthowave::detail {

/// Harmonic number m = 0 … 2l at each column of q, or its derivative along an axis.
Eigen::ArrayXd solid_harmonic(int l, int m, const Eigen::Matrix3Xd& q,
                              std::optional<int> derivative = {});

}  // namespace orthowave::detail
