#include "orthowave/pseudo/radial_function.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "orthowave/structure/units.hpp"

namespace orthowave {

// std::sph_bessel is some fifty times slower, which short runs would notice.
double spherical_bessel(int l, double x) {
  if (x < 0.1 + 0.5 * l) {
    // xˡ/(2l+1)!! · Σ_k (−x²/2)ᵏ / (k!(2l+3)…(2l+2k+1))
    double term = 1;
    for (int i = 1; i <= l; ++i) term *= x / (2 * i + 1);
    double sum = term;
    for (int k = 1; std::abs(term) > 1e-17 * std::abs(sum); ++k) {
      term *= -x * x / (2 * k * (2 * l + 2 * k + 1));
      sum += term;
    }
    return sum;
  }
  double current = std::sin(x) / x;
  if (l == 0) return current;
  double previous = std::cos(x) / x;
  for (int i = 0; i < l; ++i)
    previous = std::exchange(current, (2 * i + 1) / x * current - previous);
  return current;
}

double RadialFunction::transform(double q) const {
  double sum = 0;
  for (Eigen::Index i = 0; i < radius.size(); ++i) {
    sum += weight[i] * radius[i] * radius[i] * value[i] * spherical_bessel(l, q * radius[i]);
  }
  return 4 * pi * sum;
}

double RadialFunction::at(double r) const {
  const Eigen::Index size = radius.size();
  if (size == 0 || r > radius[size - 1]) return 0;
  const Eigen::Index order = std::min<Eigen::Index>(6, size);
  const Eigen::Index above = std::lower_bound(radius.begin(), radius.end(), r) - radius.begin();
  const Eigen::Index first = std::clamp<Eigen::Index>(above - order / 2, 0, size - order);
  double sum = 0;
  for (Eigen::Index i = first; i < first + order; ++i) {
    double lagrange = value[i];
    for (Eigen::Index j = first; j < first + order; ++j) {
      if (j != i) lagrange *= (r - radius[j]) / (radius[i] - radius[j]);
    }
    sum += lagrange;
  }
  return sum;
}

}  // namespace orthowave
