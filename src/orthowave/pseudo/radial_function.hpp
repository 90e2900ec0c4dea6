#pragma once

#include <Eigen/Core>

namespace orthowave {

/// The radial part f(r) of f(r)·Y_lm, sampled with a quadrature rule: ∫g dr ≈ Σ weight·g(radius).
struct RadialFunction {
  int l = 0;
  Eigen::ArrayXd radius;
  Eigen::ArrayXd weight;
  Eigen::ArrayXd value;

  bool empty() const { return radius.size() == 0; }

  /// 4π∫ r² f(r) j_l(qr) dr
  double transform(double q) const;

  /// f at any radius: interpolated inside the mesh and zero beyond it.
  double at(double r) const;
};

/// j_l(x) for l = 0 … 6 and x ≥ 0.
double spherical_bessel(int l, double x);

}  // namespace orthowave
