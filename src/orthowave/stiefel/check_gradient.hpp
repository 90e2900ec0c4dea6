// Compares an objective's gradient with differences of its values.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <stdexcept>

#include "orthowave/stiefel/minimize.hpp"
#include "orthowave/stiefel/random.hpp"

namespace orthowave::stiefel {

/// Two measures of dF/dτ along one feasible curve.
struct GradientCheck {
  double from_gradient = 0;
  double from_values = std::numeric_limits<double>::quiet_NaN();
  /// Their relative difference: about 1e-9 for a right gradient in double precision.
  double error = std::numeric_limits<double>::infinity();
  bool passed = false;  ///< whether `error` is below the cube root of the objective's precision
};

/// Checks at the projection of x, along the tangent part of `direction`. Take both at random: at a
/// stationary point there is no slope to compare.
template <class M, ObjectiveOn<PointOf<M>> Objective>
GradientCheck check_gradient(M manifold, Objective&& objective, PointOf<M> x,
                             PointOf<M> direction) {
  PointOf<M> gradient, scratch, y;
  manifold.project(x);
  const double reach = std::sqrt(manifold.inner(x, x) / manifold.inner(direction, direction));
  if (!std::isfinite(reach)) throw std::invalid_argument("the direction is zero or not finite");
  detail::call_objective(manifold, objective, x, gradient);
  detail::Oracle<M> oracle(manifold);
  const double epsilon = oracle.serve(
      detail::measure_epsilon(oracle, x, direction, detail::norm(manifold, gradient)), objective);
  manifold.to_gradient(x, gradient);

  GradientCheck check{.from_gradient = manifold.aim(x, gradient, direction)};
  const auto value_at = [&](double tau) {
    manifold.step(x, direction, tau, scratch, y);
    return detail::call_objective(manifold, objective, y, gradient);
  };
  const auto difference = [&](double h) { return (value_at(h) - value_at(-h)) / (2 * h); };
  // Central differences, at the step that best balances truncation against rounding. Single
  // precision needs long steps, and so Richardson's extrapolation.
  const bool is_single = epsilon >= detail::single_epsilon;
  for (int digits = is_single ? 1 : 2; digits <= (is_single ? 4 : 8); ++digits) {
    const double h = (reach > 0 ? reach : 1) * std::pow(10.0, -digits);
    const double slope = is_single ? (4 * difference(h / 2) - difference(h)) / 3 : difference(h);
    const double size = std::max(
        {std::abs(slope), std::abs(check.from_gradient), std::numeric_limits<double>::min()});
    const double error = std::abs(slope - check.from_gradient) / size;
    if (error < check.error) {
      check.error = error;
      check.from_values = slope;
    }
    // Shorter steps could hide a slope that a zero gradient misses.
    if (check.from_gradient == 0) break;
  }
  check.passed = check.error < std::cbrt(epsilon);
  return check;
}

/// Checks on X*X = I, along a random direction.
template <class Scalar, ObjectiveOn<Matrix<Scalar>> Objective>
GradientCheck check_gradient(Objective&& objective, const Matrix<Scalar>& x,
                             std::uint64_t seed = 0x5eed) {
  return check_gradient(Stiefel<Scalar>(), objective, x,
                        random_matrix<Scalar>(x.rows(), x.cols(), seed));
}

template <detail::MatrixExpression Point, ObjectiveOn<Matrix<typename Point::Scalar>> Objective>
GradientCheck check_gradient(Objective&& objective, const Point& x, std::uint64_t seed = 0x5eed) {
  return check_gradient(objective, Matrix<typename Point::Scalar>(x), seed);
}

}  // namespace orthowave::stiefel
