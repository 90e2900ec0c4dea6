// An unpolarized GGA to about single precision, some ten times faster than libxc.
#pragma once

#include <algorithm>
#include <cmath>

#include "orthowave/energy/xc/functional.hpp"

namespace orthowave::detail {

/// Cubic interpolation in log ρ and in the log of |∇ρ|²/ρ².
class GgaTable {
 public:
  struct Point {
    double energy = 0;  ///< per volume
    double by_rho = 0;
    double by_sigma = 0;
  };

  explicit GgaTable(const Functional& functional);

  /// For a positive density.
  Point operator()(double rho, double sigma) const {
    Eigen::Array4f along_rho;
    Eigen::Array4f along_slope;
    const int i = densities.locate(rho, along_rho);
    const int j = slopes.locate(sigma / (rho * rho) + slopes.at(0), along_slope);
    Eigen::Array4f sum = Eigen::Array4f::Zero();
    for (int a = 0; a < 4; ++a) {
      for (int b = 0; b < 4; ++b)
        sum += along_rho[a] * along_slope[b] * nodes_.col((i + a) * slopes.count + j + b);
    }
    return {rho * sum[0], sum[1], sum[2] / rho};
  }

 private:
  struct LogAxis {
    double at(int node) const {
      return std::exp2(first_octave + node / static_cast<double>(per_octave));
    }

    /// The first of the four nodes around `value`, and their Lagrange weights.
    int locate(double value, Eigen::Array4f& weights) const {
      const double octaves = std::log2(value) - first_octave;
      const double place = std::clamp(octaves * per_octave, 0.0, count - 1.0);
      const int first = std::clamp(static_cast<int>(place) - 1, 0, count - 4);
      const auto t = static_cast<float>(place - first);
      weights = (t - Eigen::Array4f(1, 0, 0, 0)) * (t - Eigen::Array4f(2, 2, 1, 1)) *
                (t - Eigen::Array4f(3, 3, 3, 2)) * Eigen::Array4f(-1 / 6.0F, 0.5F, -0.5F, 1 / 6.0F);
      return first;
    }

    int first_octave;
    int per_octave;
    int count;
  };

  static constexpr LogAxis densities = {-40, 4, 200};
  static constexpr LogAxis slopes = {-20, 6, 240};

  Eigen::Array4Xf nodes_;  // energy/ρ, ∂/∂ρ, ρ·∂/∂σ and a pad
};

}  // namespace orthowave::detail
