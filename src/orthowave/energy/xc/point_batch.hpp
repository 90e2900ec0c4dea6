// A functional at a batch of points, in terms of the density and its gradient.
#pragma once

#include "orthowave/energy/xc/signed_density.hpp"
#include "orthowave/parallel/scalar.hpp"

namespace orthowave::detail {

/// Eigen would convert them one at a time.
template <class From, class To>
void convert_numbers(const From* __restrict from, Index count, To* __restrict to) {
#pragma omp simd
  for (Index i = 0; i < count; ++i) to[i] = static_cast<To>(from[i]);
}

/// A row for each point.
template <class Real>
using PointRows = Eigen::Ref<Eigen::Array<Real, Eigen::Dynamic, Eigen::Dynamic>>;

/// Replaces ρ, with a column for each spin, by ∂e/∂ρ. Replaces ∇ρ, in column 3·spin + axis if there
/// is one, by ∂e/∂∇ρ. A meta-GGA's `density` has τ in further columns. Returns e.
template <class Real>
Eigen::ArrayXd differentiate_in_place(const Functional& functional, PointRows<Real> density,
                                      PointRows<Real> gradient) {
  const Index size = density.rows(), spins = density.cols() / (functional.uses_tau() ? 2 : 1),
              axes = gradient.cols() / spins;
  const auto slope = [&](Index s, Index axis) {
    return ArrayOf<Real>::Map(&gradient(0, 3 * s + axis), size);
  };
  Eigen::ArrayXXd rho(size, spins), sigma(size, axes > 0 ? 2 * spins - 1 : 0);
  for (Index s = 0; s < spins; ++s) {
    convert_numbers(&density(0, s), size, &rho(0, s));
    for (Index t = s; t < spins && axes > 0; ++t) {
      const ArrayOf<Real> product =
          slope(s, 0) * slope(t, 0) + slope(s, 1) * slope(t, 1) + slope(s, 2) * slope(t, 2);
      convert_numbers(product.data(), size, &sigma(0, s + t));
    }
  }

  Eigen::ArrayXXd tau(size, density.cols() - spins);
  for (Index s = 0; s < tau.cols(); ++s) convert_numbers(&density(0, spins + s), size, &tau(0, s));

  Functional::Values values =
      functional.uses_tau() ? functional(rho, sigma, tau) : evaluate_signed(functional, rho, sigma);
  for (Index s = 0; s < tau.cols(); ++s)
    convert_numbers(&values.by_tau(0, s), size, &density(0, spins + s));
  for (Index s = 0; s < spins; ++s) convert_numbers(&values.by_rho(0, s), size, &density(0, s));
  typename PointRows<Real>::PlainObject by_sigma(sigma.rows(), sigma.cols());
  convert_numbers(values.by_sigma.data(), sigma.size(), by_sigma.data());
  for (Index axis = 0; axis < axes && spins == 1; ++axis) slope(0, axis) *= 2 * by_sigma.col(0);
  for (Index axis = 0; axis < axes && spins == 2; ++axis) {
    const ArrayOf<Real> up = slope(0, axis);
    slope(0, axis) = 2 * by_sigma.col(0) * up + by_sigma.col(1) * slope(1, axis);
    slope(1, axis) = 2 * by_sigma.col(2) * slope(1, axis) + by_sigma.col(1) * up;
  }
  return std::move(values.energy);
}

}  // namespace orthowave::detail
