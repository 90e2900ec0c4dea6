#include "orthowave/ground_state/objective/smearing.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace orthowave::detail {
namespace {

using std::numbers::inv_sqrtpi;
using std::numbers::sqrt2;

/// In electrons, as in pw.x 7.5.
constexpr double largest_surplus = 1e-2;

/// Cold smearing (Marzari, Vanderbilt, De Vita and Payne, 1999) is a Gaussian about this point.
double cold_argument(double x) { return x + 1 / sqrt2; }

double gaussian(double x) { return inv_sqrtpi * std::exp(-x * x); }

/// 1 − f(x), without cancellation far below the Fermi level.
double vacancy(Smearing smearing, double x) {
  if (smearing != Smearing::cold) return occupation(smearing, -x);
  return std::erfc(-cold_argument(x)) / 2 - gaussian(cold_argument(x)) / sqrt2;
}

/// The electrons that levels hold at some μ, beyond those wanted.
struct Surplus {
  Smearing smearing;
  double width;
  const std::vector<WeightedLevels>& levels;
  double electrons;

  /// In a gap the whole levels cancel exactly, and the faintest tails decide.
  double operator()(double mu) const {
    const double reach = smearing == Smearing::fermi_dirac ? 700 : 26;  // where tails underflow
    double whole = -electrons, tails = 0;
    for (const auto& [values, weight] : levels) {
      for (const double value : values) {
        const double x = (value - mu) / width;
        if (x < 0) whole += weight;
        if (std::abs(x) < reach)
          tails += weight * (x < 0 ? -vacancy(smearing, x) : occupation(smearing, x));
      }
    }
    return tails + (std::abs(whole) < 1e-11 * electrons ? 0 : whole);
  }

  /// Where its size is least, within `reach` of μ.
  double least_near(double mu, double reach) const {
    for (int i = 0; i < 20; ++i) {
      reach /= 2;
      mu +=
          std::abs((*this)(mu + reach / 64)) < std::abs((*this)(mu - reach / 64)) ? reach : -reach;
    }
    return mu;
  }

  /// A root between a μ with too few electrons and one with too many.
  double root(double few, double many) const {
    for (int i = 0; i < 56; ++i) {
      const double middle = (few + many) / 2, surplus = (*this)(middle);
      if (surplus == 0) return middle;
      (surplus < 0 ? few : many) = middle;
    }
    return (few + many) / 2;
  }
};

}  // namespace

double occupation(Smearing smearing, double x) {
  if (smearing == Smearing::fermi_dirac) return 1 / (1 + std::exp(std::min(x, 700.0)));
  if (smearing == Smearing::gaussian) return std::erfc(x) / 2;
  if (smearing == Smearing::methfessel_paxton) return (std::erfc(x) - x * gaussian(x)) / 2;
  return std::erfc(cold_argument(x)) / 2 + gaussian(cold_argument(x)) / sqrt2;
}

double occupation_bound(Smearing smearing, double x) {
  if (smearing != Smearing::methfessel_paxton) return occupation(smearing, x);
  return (std::erfc(x) + std::abs(x) * gaussian(x)) / 2;
}

double occupation_slope(Smearing smearing, double x) {
  if (smearing == Smearing::fermi_dirac) return occupation(smearing, x) * occupation(smearing, -x);
  if (smearing == Smearing::gaussian) return gaussian(x);
  if (smearing == Smearing::methfessel_paxton) return gaussian(x) * (1.5 - x * x);
  return gaussian(cold_argument(x)) * (2 + sqrt2 * x);
}

double entropy(Smearing smearing, double x) {
  if (smearing == Smearing::fermi_dirac) {
    return std::log1p(std::exp(-std::abs(x))) + std::abs(x) * occupation(smearing, std::abs(x));
  }
  if (smearing == Smearing::gaussian) return gaussian(x) / 2;
  if (smearing == Smearing::methfessel_paxton) return gaussian(x) * (1 - 2 * x * x) / 4;
  return cold_argument(x) * gaussian(cold_argument(x)) / sqrt2;
}

double fermi_level(Smearing smearing, double width, const std::vector<WeightedLevels>& levels,
                   double electrons) {
  double low = std::numeric_limits<double>::max();
  double high = -low;
  for (const WeightedLevels& block : levels) {
    low = std::min(low, block.values.minCoeff() - 40 * width);
    high = std::max(high, block.values.maxCoeff() + 40 * width);
  }
  const Surplus surplus{smearing, width, levels, electrons};
  if (is_monotonic(smearing)) return surplus.root(low, high);

  // These counts are not monotonic. The physical μ lies downhill from the Gaussian's.
  double mu = Surplus{Smearing::gaussian, width, levels, electrons}.root(low, high);
  double here = surplus(mu);
  if (std::abs(here) < 1e-14) return mu;
  // Cold smearing has no root in a gap but at the edge of the valence band. There the least
  // surplus does, if that is small.
  const double downhill = std::copysign(width / 4, -here);
  double stride = std::abs(here) < 10 * largest_surplus && surplus(mu + downhill) / here > 1
                      ? -downhill
                      : downhill;
  for (bool seeks_least = true; mu > low && mu < high;) {
    const double next = surplus(mu + stride);
    if (next * here <= 0)
      return here < 0 ? surplus.root(mu, mu + stride) : surplus.root(mu + stride, mu);
    if (seeks_least && next / here > 1) {
      if (std::abs(here) < largest_surplus) return surplus.least_near(mu, width / 4);
      seeks_least = false;
      stride = downhill;
      continue;
    }
    here = next;
    mu += stride;
  }
  return mu;
}

Eigen::ArrayXXd response(Smearing smearing, double width, const Eigen::ArrayXd& above_fermi) {
  const Eigen::ArrayXd x = above_fermi / width;
  const Eigen::ArrayXd f = x.unaryExpr([&](double at) { return occupation(smearing, at); });
  return Eigen::ArrayXXd::NullaryExpr(x.size(), x.size(), [&](Eigen::Index i, Eigen::Index j) {
    const double apart = x[j] - x[i];
    return (std::abs(apart) < 1e-4 ? occupation_slope(smearing, (x[i] + x[j]) / 2)
                                   : (f[i] - f[j]) / apart) /
           width;
  });
}

}  // namespace orthowave::detail
