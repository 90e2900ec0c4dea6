#include "orthowave/energy/xc/signed_density.hpp"

#include <cmath>
#include <vector>

namespace orthowave::detail {
namespace {

using Eigen::ArrayXXd;
using Points = std::vector<Eigen::Index>;

/// `test` gets the lower and the higher of a point's two densities.
template <class Test>
Points points_where(const ArrayXXd& rho, const Test& test) {
  Points points(rho.rows());
  std::size_t count = 0;
  for (Eigen::Index i = 0; i < rho.rows(); ++i) {
    points[count] = i;
    count += test(std::min(rho(i, 0), rho(i, 1)), std::max(rho(i, 0), rho(i, 1))) ? 1 : 0;
  }
  points.resize(count);
  return points;
}

ArrayXXd rows_at(const ArrayXXd& values, const Points& points) {
  ArrayXXd chosen(std::ssize(points), values.cols());
  for (Eigen::Index column = 0; column < values.cols(); ++column) {
    for (Eigen::Index n = 0; n < chosen.rows(); ++n) chosen(n, column) = values(points[n], column);
  }
  return chosen;
}

/// The rule for points at which one spin is negative and the other positive.
Functional::Values with_opposite_signs(const Functional& functional, const ArrayXXd& rho,
                                       const ArrayXXd& sigma) {
  ArrayXXd clamped = 0 * rho;
  clamped.col(0) = (rho.col(0) + rho.col(1)).abs();
  Functional::Values values = functional(clamped, 0 * sigma);
  for (Eigen::Index i = 0; i < rho.rows(); ++i)
    values.energy[i] *= std::copysign(1.0, rho(i, 0) + rho(i, 1));
  values.by_rho.col(1) = values.by_rho.col(0);
  values.by_sigma = 0;
  if (!functional.uses_gradient()) return values;

  const Functional exchange = functional.exchange();
  const Functional::Values whole = exchange(rho.max(0), sigma);
  const Functional::Values local = exchange(rho.max(0), 0 * sigma);
  values.energy += whole.energy - local.energy;
  for (Eigen::Index i = 0; i < rho.rows(); ++i) {
    const Eigen::Index s = rho(i, 0) > 0 ? 0 : 1;
    values.by_rho(i, s) += whole.by_rho(i, s) - local.by_rho(i, s);
    values.by_sigma(i, 2 * s) = whole.by_sigma(i, 2 * s);
  }
  return values;
}

/// Takes point i of `values`, where the negative spin counts as zero, over to point n of `outer`.
void blend(const Functional::Values& outer, Eigen::Index n, const ArrayXXd& rho, Eigen::Index i,
           Functional::Values& values) {
  const int low = rho(i, 0) < rho(i, 1) ? 0 : 1;
  const double high = rho(i, 1 - low);
  const double t = std::min(1.0, -rho(i, low) / (negative_spin_blend * high));
  const double w = t * t * (3 - 2 * t);
  const double change = outer.energy[n] - values.energy[i];
  values.energy[i] += w * change;
  values.by_rho(i, low) = 0;
  for (int s = 0; s < 2; ++s) values.by_rho(i, s) += w * (outer.by_rho(n, s) - values.by_rho(i, s));
  for (int s = 0; s < values.by_sigma.cols(); ++s)
    values.by_sigma(i, s) += w * (outer.by_sigma(n, s) - values.by_sigma(i, s));
  const double slope = 6 * t * (1 - t) * change / high;  // (dw/dt)·change/high
  values.by_rho(i, low) -= slope / negative_spin_blend;
  values.by_rho(i, 1 - low) -= slope * t;
}

}  // namespace

Functional::Values evaluate_signed(const Functional& functional, const ArrayXXd& rho,
                                   const ArrayXXd& sigma) {
  if (rho.minCoeff() >= 0) return functional(rho, sigma);
  // −1 where no spin is positive. With spin, such points have no gradient part.
  const Eigen::ArrayXd sign = (rho.col(0).max(rho.col(rho.cols() - 1)) * 1e300 + 1).max(-1).min(1);
  const Eigen::ArrayXd gradient_sign = rho.cols() == 1 ? sign : sign.max(0).eval();
  const bool has_sigma = sigma.size() > 0;
  Functional::Values values =
      functional((rho.colwise() * sign).max(0),
                 has_sigma ? ArrayXXd(sigma.colwise() * gradient_sign.abs()) : sigma);
  values.energy *= sign;
  if (has_sigma) values.by_sigma.colwise() *= gradient_sign;
  if (rho.cols() == 1) return values;

  const Points mixed =
      points_where(rho, [](double low, double high) { return low < 0 && high > 0; });
  if (mixed.empty()) return values;
  const Functional::Values outer =
      with_opposite_signs(functional, rows_at(rho, mixed), rows_at(sigma, mixed));
  for (Eigen::Index n = 0; n < std::ssize(mixed); ++n) blend(outer, n, rho, mixed[n], values);
  return values;
}

}  // namespace orthowave::detail
