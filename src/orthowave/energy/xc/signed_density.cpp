#include "orthowave/energy/xc/signed_density.hpp"

#include <vector>

namespace orthowave::detail {
namespace {

using Eigen::ArrayXXd;
using Points = std::vector<Eigen::Index>;

/// The entries of σ that belong to one spin alone.
constexpr std::array<int, 2> own_sigma = {0, 2};

template <class Test>
Points points_where(const ArrayXXd& rho, const Test& test) {
  Points points;
  for (Eigen::Index i = 0; i < rho.cols(); ++i) {
    if (test(std::min(rho(0, i), rho(1, i)), std::max(rho(0, i), rho(1, i)))) points.push_back(i);
  }
  return points;
}

ArrayXXd columns_at(const ArrayXXd& values, const Points& points) {
  return values.size() > 0 ? ArrayXXd(values(Eigen::all, points)) : ArrayXXd();
}

/// The rule for points at which a spin is negative.
Functional::Values with_negative_spin(const Functional& functional, const ArrayXXd& rho,
                                      const ArrayXXd& sigma) {
  ArrayXXd clamped = rho.abs();
  for (Eigen::Index i = 0; i < rho.cols(); ++i) {
    if (std::max(rho(0, i), rho(1, i)) <= 0) continue;
    clamped(0, i) = std::abs(rho(0, i) + rho(1, i));
    clamped(1, i) = 0;
  }
  Functional::Values values = functional(clamped, 0 * sigma);
  values.energy *= rho.colwise().sum().sign().transpose();
  values.by_sigma = 0;

  const Points mixed = points_where(rho, [](double /*low*/, double high) { return high > 0; });
  values.by_rho(1, mixed) = values.by_rho(0, mixed);
  if (!functional.uses_gradient()) return values;
  const ArrayXXd positive = columns_at(rho, mixed).max(0);
  const ArrayXXd slopes = columns_at(sigma, mixed);
  const Functional exchange = functional.exchange();
  const Functional::Values whole = exchange(positive, slopes);
  const Functional::Values local = exchange(positive, 0 * slopes);
  for (Eigen::Index n = 0; n < std::ssize(mixed); ++n) {
    const int s = positive(0, n) > 0 ? 0 : 1;
    values.energy[mixed[n]] += whole.energy[n] - local.energy[n];
    values.by_rho(s, mixed[n]) += whole.by_rho(s, n) - local.by_rho(s, n);
    values.by_sigma(own_sigma[s], mixed[n]) = whole.by_sigma(own_sigma[s], n);
  }
  return values;
}

/// Adds w·(inner − outer) at point i, where w falls from 1 to 0 across the blend.
void blend(const Functional::Values& inner, Eigen::Index n, const ArrayXXd& rho, Eigen::Index i,
           Functional::Values& outer) {
  const int low = rho(0, i) < rho(1, i) ? 0 : 1;
  const double high = rho(1 - low, i);
  const double t = std::max(0.0, -rho(low, i) / (negative_spin_blend * high));
  const double w = 1 - t * t * (3 - 2 * t);
  const double excess = inner.energy[n] - outer.energy[i];
  outer.energy[i] += w * excess;
  for (int s = 0; s < 2; ++s)
    outer.by_rho(s, i) += w * ((s == low && t > 0 ? 0 : inner.by_rho(s, n)) - outer.by_rho(s, i));
  if (inner.by_sigma.size() > 0)
    outer.by_sigma.col(i) += w * (inner.by_sigma.col(n) - outer.by_sigma.col(i));
  const double slope = 6 * t * (1 - t) * excess / high;  // −(dw/dt)·excess/high
  outer.by_rho(low, i) += slope / negative_spin_blend;
  outer.by_rho(1 - low, i) += slope * t;
}

}  // namespace

Functional::Values evaluate_signed(const Functional& functional, const ArrayXXd& rho,
                                   const ArrayXXd& sigma) {
  if ((rho >= 0).all()) return functional(rho, sigma);
  if (rho.rows() == 1) {
    Functional::Values values = functional(rho.abs(), sigma);
    values.energy *= rho.row(0).sign().transpose();
    if (sigma.size() > 0) values.by_sigma *= rho.sign();
    return values;
  }
  Functional::Values values{Eigen::ArrayXd::Zero(rho.cols()), 0 * rho, 0 * sigma};
  const Points outside = points_where(rho, [](double low, double /*high*/) { return low < 0; });
  const Functional::Values outer =
      with_negative_spin(functional, columns_at(rho, outside), columns_at(sigma, outside));
  values.energy(outside) = outer.energy;
  values.by_rho(Eigen::all, outside) = outer.by_rho;
  if (sigma.size() > 0) values.by_sigma(Eigen::all, outside) = outer.by_sigma;

  const Points inside =
      points_where(rho, [](double low, double high) { return low > -negative_spin_blend * high; });
  const Functional::Values inner =
      functional(columns_at(rho, inside).max(0), columns_at(sigma, inside));
  for (Eigen::Index n = 0; n < std::ssize(inside); ++n) blend(inner, n, rho, inside[n], values);
  return values;
}

}  // namespace orthowave::detail
