// A functional of ρ and a vector m at points that share no grid, as in a PAW sphere.
//
// With the direction n = m/|m|, it has μ = n·m, ∇ρ·∇μ = n·(∇ρ·∇m) and |∇μ|² = Σ|∇m_a|². That is
// exact for collinear spins, smooth where m turns over, and the same however all spins are turned.
#pragma once

#include <cmath>

#include "orthowave/energy/xc/signed_density.hpp"
#include "orthowave/parallel/threads.hpp"
#include "orthowave/structure/cell.hpp"

namespace orthowave::detail {

/// As differentiate_in_place, for the four columns of a SpinField.
inline Eigen::ArrayXd differentiate_noncollinear(const Functional& functional,
                                                 Eigen::ArrayXXd& density,
                                                 Eigen::ArrayXXd& gradient) {
  constexpr double least_square = 1e-12;  // of m, below which n fades
  const bool has_gradient = gradient.size() > 0;
  const auto length_at = [&](Index i) {
    return std::sqrt(density.block<1, 3>(i, 1).square().sum() + least_square);
  };
  // Of ρ, and of m as (axis, a).
  const auto slopes_at = [&](Index i) {
    return std::pair(Vector3(gradient.block<1, 3>(i, 0).transpose()),
                     Matrix3(gradient.block<1, 9>(i, 3).reshaped(3, 3)));
  };

  Eigen::ArrayXXd rho(density.rows(), 2), sigma(density.rows(), has_gradient ? 3 : 0);
  for (Index i = 0; i < rho.rows(); ++i) {
    const Vector3 m = density.block<1, 3>(i, 1).transpose(), n = m / length_at(i);
    rho.row(i) << (density(i, 0) + n.dot(m)) / 2, (density(i, 0) - n.dot(m)) / 2;
    if (!has_gradient) continue;
    const auto [of_rho, of_m] = slopes_at(i);
    const double a = of_rho.squaredNorm() / 4, b = of_m.squaredNorm() / 4,
                 mixed = of_rho.dot(of_m * n) / 2;
    sigma.row(i) << a + b + mixed, a - b, std::max(a + b - mixed, 0.0);
  }

  Functional::Values values = evaluate_signed(functional, rho, sigma);
  for (Index i = 0; i < rho.rows(); ++i) {
    const double length = length_at(i), by_mu = (values.by_rho(i, 0) - values.by_rho(i, 1)) / 2;
    const Vector3 m = density.block<1, 3>(i, 1).transpose(), n = m / length;
    Vector3 by_n = by_mu * m;
    if (has_gradient) {
      const auto [of_rho, of_m] = slopes_at(i);
      const double up = values.by_sigma(i, 0) / 2, both = values.by_sigma(i, 1) / 2,
                   down = values.by_sigma(i, 2) / 2;
      const Matrix3 by_of_m = (up + down - both) * of_m + (up - down) * of_rho * n.transpose();
      by_n += (up - down) * of_m.transpose() * of_rho;
      gradient.block<1, 3>(i, 0) = (up + down + both) * of_rho + (up - down) * of_m * n;
      gradient.block<1, 9>(i, 3) = by_of_m.reshaped().transpose();
    }
    density(i, 0) = values.by_rho.row(i).mean();
    density.block<1, 3>(i, 1) = by_mu * n + (by_n - n * n.dot(by_n)) / length;
  }
  return std::move(values.energy);
}

}  // namespace orthowave::detail
