// Real solid harmonics qˡ·Y_lm, with the Y_lm orthonormal on the unit sphere.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <utility>

namespace orthowave::detail {

/// Those up to `most_l` at each column of q, or their derivatives along an axis. Number m = 0 … 2l
/// is in column l² + m.
Eigen::ArrayXXd solid_harmonics(int most_l, const Eigen::Matrix3Xd& q,
                                std::optional<int> derivative = {});

/// The nodes and weights of Gauss's rule on [−1, 1].
std::pair<Eigen::ArrayXd, Eigen::ArrayXd> gauss_legendre(int points);

/// Gauss's rule in cos θ times equal steps in φ, which is exact for harmonics up to l = degree.
struct SphereRule {
  explicit SphereRule(int degree);

  Eigen::Matrix3Xd directions;
  Eigen::ArrayXd weights;
};

}  // namespace orthowave::detail
