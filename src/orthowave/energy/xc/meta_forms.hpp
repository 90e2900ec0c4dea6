// The energy of an electron in three meta-GGAs, for a number type T that differentiates.
//
//   TPSS    Tao, Perdew, Staroverov and Scuseria, Phys. Rev. Lett. 91, 146401
//   SCAN    Sun, Ruzsinszky and Perdew, Phys. Rev. Lett. 115, 036402
//   r²SCAN  Furness, Kaplan, Ning, Perdew and Sun, J. Phys. Chem. Lett. 11, 8208
#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "orthowave/energy/xc/vector_pbe.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail::meta {

enum class Form { tpss, scan, r2scan };

inline constexpr double eta = 1e-3, dp2_4 = 0.361 * 0.361 * 0.361 * 0.361;  // of r²SCAN
inline constexpr double mu = 10.0 / 81, beta = 0.06672455060314922;
inline constexpr double gamma = (1 - std::numbers::ln2) / (pi * pi);

/// A density n in the units of the uniform gas. The bounds keep single precision in range.
template <class T>
struct Reduced {
  Reduced(const T& n, const T& sigma, const T& tau)
      : fermi(cbrt(3 * pi * pi * n)),
        p(min(max(0.25 * (sigma / square(fermi * n)), 1e-12), 1e7)),
        t(min(max((10.0 / 3) * (tau / (square(fermi) * n)), 1e-12), 2e7)) {}

  T weizsacker() const { return (5.0 / 3) * p; }
  /// τ_W/τ, which goes on smoothly to 2 beyond 1. It is 1 where both vanish, as amid the bond of
  /// H₂.
  T z() const {
    const T floor = 1e-3 * exp(-200 * t), ratio = (weizsacker() + floor) / (t + floor);
    return if_below(ratio, 1, min(ratio, 1), 2 - 1 / max(ratio, 1));
  }

  T fermi;  ///< k_F
  T p;      ///< s²
  T t;      ///< τ/τ_unif
};

/// f(α), which is 1 for a lone orbital and 0 for the uniform gas.
struct Interpolation {
  double c1, c2, d;
  std::array<double, 8> series;  ///< r²SCAN's, from α = 0 to 2.5

  double slope_at_1() const {
    double sum = 0;
    for (int i = 1; i < 8; ++i) sum += i * series[i];
    return sum;
  }

  template <class T>
  T operator()(Form form, const T& alpha) const {
    const bool is_scan = form == Form::scan;
    const T low = min(alpha, is_scan ? 0.99 : 0), high = max(alpha, is_scan ? 1.01 : 2.5);
    const T rising = exp(-c1 * (low / (1 - low))), falling = -d * exp(c2 / (1 - high));
    if (is_scan) return if_below(alpha, 1, rising, falling);
    const T x = min(max(alpha, 0), 2.5);
    T middle = x.affine(series[7], series[6]);
    for (int i = 5; i >= 0; --i) middle = series[i] + x * middle;
    return if_below(alpha, 0, rising, if_below(alpha, 2.5, middle, falling));
  }
};

inline constexpr Interpolation of_exchange = {
    0.667,
    0.8,
    1.24,
    {1, -0.667, -0.4445555, -0.663086601049, 1.451297044490, -0.887998041597, 0.234528941479,
     -0.023185843322}};
inline constexpr Interpolation of_correlation = {
    0.64,
    1.5,
    0.7,
    {1, -0.64, -0.4352, -1.535685604549, 3.061560252336, -1.915710236206, 0.516884468372,
     -0.051848879792}};

template <class T>
T scan_enhancement(Form form, const Reduced<T>& r) {
  constexpr double k1 = 0.065, h0 = 1.174, a1 = 4.9479;
  const T &p = r.p, excess = r.t - r.weizsacker();
  const T alpha = form == Form::scan ? excess : excess / r.weizsacker().affine(eta, 1);
  const auto x = [&] {
    if (form == Form::r2scan)
      return p * exp((-1 / dp2_4) * square(p))
                     .affine((20.0 / 27 + 5 * eta / 3) * of_exchange.slope_at_1() * (h0 - 1), mu);
    const double b2 = std::sqrt(5913.0 / 405000), b1 = 511.0 / 27000 / b2,
                 b4 = mu * mu / k1 - 1606.0 / 18225 - b1 * b1;
    const T rest = 1 - alpha;
    return p * (mu + b4 * p * exp((-b4 / mu) * p)) +
           square(b1 * p + b2 * rest * exp(-0.5 * square(rest)));
  };
  const T h1 = (1 + k1) - (k1 * k1) / (k1 + x());
  return -1 * expm1(-a1 / sqrt(sqrt(p))) * (h1 + of_exchange(form, alpha) * (h0 - h1));
}

template <class T>
T tpss_enhancement(const Reduced<T>& r) {
  constexpr double b = 0.4, c = 1.59096, e = 1.537, kappa = 0.804, mu_pbe = 0.21951;
  const T &p = r.p, alpha = r.t - r.weizsacker(), zz = square(r.z());
  const T q = 0.45 * (-1 + alpha) / sqrt(1 + b * alpha * (-1 + alpha)) + (2.0 / 3) * p;
  const T x =
      (p * (mu + c * zz / square(1 + zz)) +
       q * ((146.0 / 2025) * q - (73.0 / 405) * sqrt(0.18 * zz + 0.5 * square(p))) +
       (0.72 * std::sqrt(e) * mu) * zz + square(p) * p.affine(e * mu_pbe, mu * mu / kappa)) /
      square(p.affine(std::sqrt(e), 1));
  return (1 + kappa) - (kappa * kappa) / (kappa + x);
}

/// Without spin.
template <class T>
T exchange(Form form, const Reduced<T>& r) {
  return (-0.75 / pi) * r.fermi *
         (form == Form::tpss ? tpss_enhancement(r) : scan_enhancement(form, r));
}

/// The functions of the polarization ζ.
template <class T>
struct Spin {
  /// From 1 ± ζ.
  Spin(const T& more, const T& less) : zeta2(square(0.5 * (more - less))) {
    const T a = cbrt(more), b = cbrt(less), aa = square(a), bb = square(b);
    phi = 0.5 * (aa + bb);
    dx = 0.5 * (more * a + less * b);
    ds = 0.5 * (more * aa + less * bb);
    steepness = 0.5 * (1 / (more * a) + 1 / (less * b));
  }

  T zeta2, phi, dx, ds;
  T steepness;  ///< the mean of (1 ± ζ)^(−4/3)
};

/// Perdew and Wang's correlation ε of the uniform gas, and r_s·∂ε/∂r_s.
template <class T>
struct Gas {
  /// Unpolarized, polarized, or the stiffness.
  Gas(const T& rs, int kind) {
    const auto [a, a1, b1, b2, b3, b4] = pw92[kind];
    const T x = sqrt(rs), front = rs.affine(-2 * a * a1, -2 * a);
    const T q = 2 * a * x * (b1 + x * (b2 + x * x.affine(b4, b3))), logarithm = log1p(1 / q);
    const T q_slope = a * x * (b1 + x * (2 * b2 + x * x.affine(4 * b4, 3 * b3)));
    energy = front * logarithm;
    slope = (-2 * a * a1) * rs * logarithm - front * q_slope / (q * (1 + q));
  }

  Gas(const T& rs, const std::optional<Spin<T>>& spin) : Gas(rs, 0) {
    if (!spin) return;
    const Gas full(rs, 1), stiffness(rs, 2);
    const T f = (1 / (std::cbrt(2) - 1)) * (-1 + spin->dx), fourth = square(spin->zeta2);
    for (T Gas::*part : {&Gas::energy, &Gas::slope})
      this->*part = this->*part + f * (fourth * (full.*part - this->*part) -
                                       (1 / 1.709920934161365617) * stiffness.*part * (1 - fourth));
  }

  T energy, slope;
};

template <class T>
T radius_of(const Reduced<T>& r) {
  return std::cbrt(2.25 * pi) / r.fermi;
}

/// t² of a gas with this φ², for the reduced gradient of `r`.
template <class T>
T screened_gradient(const Reduced<T>& r, const T& phi2) {
  return (pi / 4) * r.fermi * r.p / phi2;
}

template <class T>
T scan_correlation(Form form, const Reduced<T>& r, const std::optional<Spin<T>>& spin) {
  constexpr double b1 = 0.0285764, b2 = 0.0889, b3 = 0.125541, chi = 0.12802585262625815;
  const auto inverse_root = [](const T& y) { return 1 / sqrt(sqrt(y.affine(4, 1))); };
  const T rs = radius_of(r), root = sqrt(rs), one = rs.affine(0, 1);
  const T &phi = spin ? spin->phi : one, &ds = spin ? spin->ds : one;

  // A lone orbital's.
  const T below = 1 + root * root.affine(b3, b2), local = -b1 / below;
  const T gc =
      spin ? spin->dx.affine(-2.363, 3.363) * (1 - square(spin->zeta2 * square(spin->zeta2))) : one;
  const T lone = gc * (local + b1 * log1p(expm1(1 / below) * (1 - inverse_root(chi * r.p))));

  // A slowly varying density's.
  const Gas<T> gas(rs, spin);
  const T scale = gamma * phi * square(phi), w = expm1(-1 * gas.energy / scale);
  T y = (beta / gamma) * rs.affine(0.1, 1) / (rs.affine(0.1778, 1) * w) *
        screened_gradient(r, square(phi));
  if (form == Form::r2scan) {
    const T local_slope = -1 * local * root * root.affine(b3, b2 / 2) / below;
    y = y - (of_correlation.slope_at_1() / 27) * r.p * exp((-1 / dp2_4) * square(r.p)) /
                (scale * ds * w) *
                (20 * (gc * local_slope - gas.slope) - (45 * eta) * (gc * local - gas.energy));
  }
  const T slow = gas.energy + scale * log1p(w * (1 - inverse_root(y)));

  const T alpha = (r.t - r.weizsacker()) / (form == Form::scan ? ds : ds + eta * r.weizsacker());
  return slow + of_correlation(form, alpha) * (lone - slow);
}

/// Perdew, Burke and Ernzerhof's, in a gas with this ε and φ.
template <class T>
T pbe_correlation(const Reduced<T>& r, const T& gas, const T& phi) {
  const T scale = gamma * phi * square(phi), w = expm1(-1 * gas / scale);
  const T y = min((beta / gamma) * screened_gradient(r, square(phi)) / w, 1e6);
  return scale * log1p(-1 * w / ((1 + w) * (1 + y * (1 + y))));
}

/// The same of one spin alone, but no lower than that of `both`.
template <class T>
T pbe_of_one_spin(const Reduced<T>& r, const T& both) {
  const T alone =
      pbe_correlation(r, Gas<T>(radius_of(r), 1).energy, both.affine(0, std::cbrt(0.5)));
  return if_below(alone - both, 0, both, alone);
}

/// `alone` is the mean of pbe_of_one_spin.
template <class T>
T tpss_correlation(const Reduced<T>& r, const T& pbe, const T& alone, const T& c) {
  const T z = r.z(), revised = pbe + square(z) * (c * pbe - (1 + c) * alone);
  return revised * (1 + 2.8 * revised * z * square(z));
}

}  // namespace orthowave::detail::meta
