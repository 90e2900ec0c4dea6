#include "orthowave/energy/atomic/harmonics.hpp"

#include <complex>
#include <utility>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// qˡ·Y_lm is Re or Im (x + iy)ᵐ, times a polynomial Π_lm in z and q² that obeys Legendre's
/// recurrence.
template <class Number>
auto harmonics_by_recurrence(int most_l, const Eigen::Array<Number, Eigen::Dynamic, 3>& q) {
  using Column = Eigen::Array<Number, Eigen::Dynamic, 1>;
  Eigen::Array<Number, Eigen::Dynamic, Eigen::Dynamic> all(q.rows(), (most_l + 1) * (most_l + 1));
  const Column x = q.col(0), y = q.col(1), z = q.col(2), square = x * x + y * y + z * z;
  Column cosine = Column::Ones(x.size()), sine = Column::Zero(x.size()), before, now, next;
  double first = 1 / std::sqrt(4 * pi);  // Π_mm, with its norm
  for (int m = 0; m <= most_l; ++m) {
    if (m > 0) {
      next = x * cosine - y * sine;
      sine = x * sine + y * cosine;
      cosine.swap(next);
      first *= std::sqrt((2 * m + 1.0) / (m == 1 ? 1 : 2 * m));
    }
    before.setZero(x.size());
    now.setConstant(x.size(), first);
    const auto ratio = [m](double l) { return std::sqrt((4 * l * l - 1) / (l * l - m * m)); };
    for (int l = m; l <= most_l; ++l) {
      if (l > m) {
        before = Number(ratio(l)) *
                 (z * now - Number(l > m + 1 ? 1 / ratio(l - 1) : 0) * square * before);
        before.swap(now);
      }
      all.col(l * l + l + m) = now * cosine;
      if (m > 0) all.col(l * l + l - m) = now * sine;
    }
  }
  return all;
}

}  // namespace

Eigen::ArrayXXd solid_harmonics(int most_l, const Eigen::Matrix3Xd& q,
                                std::optional<int> derivative) {
  if (!derivative) return harmonics_by_recurrence<double>(most_l, q.transpose());
  // A tiny imaginary step gives a polynomial's derivative exactly.
  constexpr double step = 1e-30;
  Eigen::ArrayX3cd stepped = q.transpose().cast<std::complex<double>>();
  stepped.col(*derivative) += std::complex(0.0, step);
  return harmonics_by_recurrence(most_l, stepped).imag() / step;
}

std::pair<Eigen::ArrayXd, Eigen::ArrayXd> gauss_legendre(int points) {
  Eigen::ArrayXd nodes(points), weights(points);
  for (int i = 0; i < points; ++i) {
    // Newton's method for a root of the Legendre polynomial.
    double z = std::cos(pi * (i + 0.75) / (points + 0.5)), slope = 0;
    for (int iteration = 0; iteration < 8; ++iteration) {
      double lower = 1, value = z;
      for (int n = 2; n <= points; ++n)
        lower = std::exchange(value, ((2 * n - 1) * z * value - (n - 1) * lower) / n);
      slope = points * (z * value - lower) / (z * z - 1);
      z -= value / slope;
    }
    nodes[i] = z;
    weights[i] = 2 / ((1 - z * z) * slope * slope);
  }
  return {nodes, weights};
}

SphereRule::SphereRule(int degree) {
  const int rings = degree / 2 + 1, steps = degree + 1;
  const auto [heights, ring_weights] = gauss_legendre(rings);
  directions.resize(3, rings * steps);
  weights.resize(rings * steps);
  for (int ring = 0; ring < rings; ++ring) {
    const double z = heights[ring];
    for (int step = 0; step < steps; ++step) {
      const std::complex<double> across = std::polar(std::sqrt(1 - z * z), 2 * pi * step / steps);
      directions.col(ring * steps + step) << across.real(), across.imag(), z;
      weights[ring * steps + step] = 2 * pi / steps * ring_weights[ring];
    }
  }
}

}  // namespace orthowave::detail
