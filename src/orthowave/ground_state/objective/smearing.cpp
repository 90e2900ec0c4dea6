#include "orthowave/ground_state/objective/smearing.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace orthowave::detail {
namespace {

using std::numbers::inv_sqrtpi;
using std::numbers::sqrt2;

/// Cold smearing (Marzari, Vanderbilt, De Vita and Payne, 1999) is a Gaussian about this point.
double cold_argument(double x) { return x + 1 / sqrt2; }

double gaussian(double x) { return inv_sqrtpi * std::exp(-x * x); }

}  // namespace

double occupation(Smearing smearing, double x) {
  if (smearing == Smearing::fermi_dirac) return 1 / (1 + std::exp(std::min(x, 700.0)));
  if (smearing == Smearing::gaussian) return std::erfc(x) / 2;
  return std::erfc(cold_argument(x)) / 2 + gaussian(cold_argument(x)) / sqrt2;
}

double occupation_slope(Smearing smearing, double x) {
  if (smearing == Smearing::fermi_dirac) return occupation(smearing, x) * occupation(smearing, -x);
  if (smearing == Smearing::gaussian) return gaussian(x);
  return gaussian(cold_argument(x)) * (2 + sqrt2 * x);
}

double entropy(Smearing smearing, double x) {
  if (smearing == Smearing::fermi_dirac) {
    return std::log1p(std::exp(-std::abs(x))) + std::abs(x) * occupation(smearing, std::abs(x));
  }
  if (smearing == Smearing::gaussian) return gaussian(x) / 2;
  return cold_argument(x) * gaussian(cold_argument(x)) / sqrt2;
}

double fermi_level(Smearing smearing, double width, const std::vector<WeightedLevels>& levels,
                   double electrons) {
  const auto surplus = [&](Smearing kind, double mu) {
    double count = -electrons;
    for (const auto& [values, weight] : levels) {
      for (const double value : values) count += weight * occupation(kind, (value - mu) / width);
    }
    return count;
  };
  const auto bisect = [&](Smearing kind, double low, double high) {
    for (int i = 0; i < 60; ++i)
      (surplus(kind, (low + high) / 2) < 0 ? low : high) = (low + high) / 2;
    return (low + high) / 2;
  };

  double low = std::numeric_limits<double>::max();
  double high = -low;
  for (const WeightedLevels& block : levels) {
    low = std::min(low, block.values.minCoeff() - 40 * width);
    high = std::max(high, block.values.maxCoeff() + 40 * width);
  }
  if (smearing != Smearing::cold) return bisect(smearing, low, high);

  // The cold count is not monotonic. Its physical root is the one next to the Gaussian's.
  double near = bisect(Smearing::gaussian, low, high);
  const double first = surplus(smearing, near);
  if (std::abs(first) < 1e-13 * electrons) return near;
  const double stride = first < 0 ? width / 2 : -width / 2;
  while (near > low && near < high && surplus(smearing, near + stride) * first > 0) near += stride;
  return bisect(smearing, std::min(near, near + stride), std::max(near, near + stride));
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
