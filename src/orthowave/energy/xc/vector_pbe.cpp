#include "orthowave/energy/xc/vector_pbe.hpp"

#include <xc_funcs.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

struct PbeForm {
  int number;
  double kappa;  ///< 0 for correlation
  double slope;  ///< μ of exchange, or β of correlation
};

constexpr std::array<PbeForm, 5> pbe_forms = {{{XC_GGA_X_PBE, 0.804, 0.2195149727645171},
                                               {XC_GGA_X_PBE_R, 1.245, 0.2195149727645171},
                                               {XC_GGA_X_PBE_SOL, 0.804, 10.0 / 81},
                                               {XC_GGA_C_PBE, 0, 0.06672455060314922},
                                               {XC_GGA_C_PBE_SOL, 0, 0.046}}};

constexpr std::array<double, 3> printed_pw92 = {0.031091, 0.015545, 0.016887};

/// Some points of a batch. In single precision the bounds keep every number in range.
template <class Real>
class PbePoints {
 public:
  static constexpr Eigen::Index width = 32;

  PbePoints(const Eigen::ArrayXXd& rho, const Eigen::ArrayXXd& sigma, Eigen::Index first,
            Functional::Values& sum, double weight, GasFit fit)
      : fit_(fit),
        rho_(rho),
        sigma_(sigma),
        sum_(sum),
        first_(first),
        count_(std::min(width, rho.rows() - first)) {
    const V total = rho.cols() == 2 ? V(load(rho, 0) + load(rho, 1)) : load(rho, 0);
    weights_ = Real(weight) * (total * Real(1e6 / vacuum_density) - Real(1e6)).max(0).min(1);
  }

  /// Each spin has half the exchange of twice its density.
  void add_exchange(Real kappa, Real mu) {
    const auto spins = static_cast<Real>(rho_.cols());
    const auto dirac = Real(-0.75 * std::cbrt(3 / pi));
    for (int s = 0; s < rho_.cols(); ++s) {
      const V n = (spins * load(rho_, s)).max(least_density);
      const V root = cube_root(n);
      const V per_sigma =
          spins * spins * Real(0.25 / std::pow(3 * pi * pi, 2.0 / 3)) / (n * root).square();
      const V p =
          (load(sigma_, 2 * s) * per_sigma).min(Real(1e12));  // the reduced gradient, squared
      const V share = kappa / (kappa + mu * p);
      const V factor = 1 + mu * p * share;
      const V slope = mu * share.square();
      const V local = dirac * root;
      add(sum_.energy.data(), 0, local * n * factor / spins);
      add(sum_.by_rho.data(), s, Real(4.0 / 3) * local * (factor - 2 * p * slope));
      add(sum_.by_sigma.data(), 2 * s, local * n * per_sigma * slope / spins);
    }
  }

  /// ε + H = γφ³·L, with L = ln(1 − w·q), w = 1 − exp(ε/γφ³), q = 1/(1 + y + y²) and y = A·t².
  void add_correlation(Real beta) {
    const bool polarized = rho_.cols() == 2;
    const V up = load(rho_, 0).max(least_density);
    const V down = polarized ? V(load(rho_, 1).max(least_density)) : V(V::Zero());
    const V n = up + down;
    const V root = cube_root(n);
    const Gas gas = polarized ? polarized_gas(root, 2 * up / n, 2 * down / n) : plain_gas(root);
    const V sigma = polarized ? V((load(sigma_, 0) + 2 * load(sigma_, 1) + load(sigma_, 2)).max(0))
                              : load(sigma_, 0);

    const auto gamma = Real((1 - std::log(2)) / (pi * pi));
    const V scale = gamma * gas.phi.cube();
    const V u = -gas.energy / scale;
    const V w = -expm1(-u);
    const V per_sigma = beta / gamma * Real(pi / 16 / std::cbrt(3 * pi * pi)) * (1 - w) /
                        (w * (gas.phi * n).square() * root);
    const V y = (sigma * per_sigma).min(Real(1e6));
    const V q = 1 / (1 + y * (1 + y));
    const V l = log1p(-w * q);
    const V rest = q / (1 - w * q);
    const V by_y = w * rest * q * (1 + 2 * y);
    const V by_u = -rest * (1 - w) - by_y * y / w;

    const V by_n = scale * (l - Real(7.0 / 3) * by_y * y) - by_u * gas.by_log_density;
    const V by_sigma = n * scale * by_y * per_sigma;
    add(sum_.energy.data(), 0, n * scale * l);
    if (!polarized) {
      add(sum_.by_rho.data(), 0, by_n);
      return add(sum_.by_sigma.data(), 0, by_sigma);
    }
    const V by_zeta = scale * gas.phi_by_zeta / gas.phi * (3 * (l - u * by_u) - 2 * by_y * y) -
                      by_u * gas.by_zeta;
    add(sum_.by_rho.data(), 0, by_n + 2 * down / n * by_zeta);
    add(sum_.by_rho.data(), 1, by_n - 2 * up / n * by_zeta);
    for (int row = 0; row < 3; ++row)
      add(sum_.by_sigma.data(), row, Real(row == 1 ? 2 : 1) * by_sigma);
  }

 private:
  using V = Eigen::Array<Real, width, 1>;
  static constexpr auto least_density = Real(vacuum_density);

  /// The uniform gas's correlation energy ε of an electron, and the spin factor φ.
  struct Gas {
    V energy, by_log_density;
    V by_zeta = V::Zero();
    V phi = V::Ones();
    V phi_by_zeta = V::Zero();
  };

  /// Newton's method for x^(−1/3). A third of the bits of x, negated, gives that to 4%.
  static V cube_root(const V& x) {
    V y;
#pragma omp simd
    for (Eigen::Index i = 0; i < width; ++i) {
      const auto bits = static_cast<float>(std::bit_cast<std::int32_t>(static_cast<float>(x[i])));
      y[i] = std::bit_cast<float>(0x54a2fa8c - static_cast<std::int32_t>(bits * (1.0F / 3)));
    }
    for (int step = 0; step < (std::is_same_v<Real, float> ? 3 : 4); ++step)
      y += y * Real(1.0 / 3) * (1 - x * y * y * y);
    return x * y * y;
  }

  Gas plain_gas(const V& root, int kind = 0) const {
    std::array<Real, 6> c{};
    std::ranges::copy(pw92[kind], c.begin());
    if (fit_ == GasFit::printed) c[0] = Real(printed_pw92[kind]);
    const V rs = Real(std::cbrt(0.75 / pi)) / root;
    const V x = rs.sqrt();
    const V q = 2 * c[0] * x * (c[2] + x * (c[3] + x * (c[4] + x * c[5])));
    const V q_by_log_rs = c[0] * x * (c[2] + x * (2 * c[3] + x * (3 * c[4] + 4 * x * c[5])));
    const V logarithm = log1p(q.inverse());
    const V front = -2 * c[0] * (1 + c[1] * rs);
    return {front * logarithm,
            (2 * c[0] * c[1] * rs * logarithm + front * q_by_log_rs / (q * (1 + q))) / 3};
  }

  /// `more` and `less` are 1 ± ζ.
  Gas polarized_gas(const V& root, const V& more, const V& less) const {
    const Gas plain = plain_gas(root), full = plain_gas(root, 1), stiffness = plain_gas(root, 2);
    const auto norm = Real(1 / (2 * std::cbrt(2) - 2));
    const auto softness = Real(-1 / 1.709920934161365617);  // −1/f″(0)
    const V a = cube_root(more), b = cube_root(less);
    const V zeta = (more - less) / 2;
    const V fourth = zeta.square().square();
    const V f = norm * (more * a + less * b - 2);
    const auto excess = [&](V Gas::*part) -> V {
      return softness * stiffness.*part * (1 - fourth) + (full.*part - plain.*part) * fourth;
    };
    const V rise = excess(&Gas::energy);
    return {plain.energy + f * rise, plain.by_log_density + f * excess(&Gas::by_log_density),
            Real(4.0 / 3) * norm * (a - b) * rise +
                4 * f * zeta.cube() * (full.energy - plain.energy - softness * stiffness.energy),
            (a.square() + b.square()) / 2, (a.inverse() - b.inverse()) / 3};
  }

  /// Eigen has the careful forms in vectors only for single precision, which alone needs them.
  static V log1p(const V& x) {
    if constexpr (std::is_same_v<Real, float>) return x.log1p();
    return (1 + x).log();
  }
  static V expm1(const V& x) {
    if constexpr (std::is_same_v<Real, float>) return x.expm1();
    return x.exp() - 1;
  }

  V load(const Eigen::ArrayXXd& from, int column) const {
    const double* first = &from(first_, column);
    if (count_ == width) return Eigen::Array<double, width, 1>::Map(first).template cast<Real>();
    V values = V::Ones();
    for (Eigen::Index i = 0; i < count_; ++i) values[i] = static_cast<Real>(first[i]);
    return values;
  }

  void add(double* array, int column, const V& values) const {
    const V kept = weights_ * values;
    double* first = array + column * rho_.rows() + first_;
    if (count_ == width)
      Eigen::Array<double, width, 1>::Map(first) += kept.template cast<double>().eval();
    for (Eigen::Index i = 0; i < count_ && count_ < width; ++i) first[i] += kept[i];
  }

  GasFit fit_;
  const Eigen::ArrayXXd& rho_;
  const Eigen::ArrayXXd& sigma_;
  Functional::Values& sum_;
  Eigen::Index first_, count_;
  V weights_;  // 0 in the vacuum
};

}  // namespace

bool has_vector_form(int number) {
  return std::ranges::count(pbe_forms, number, &PbeForm::number) > 0;
}

template <class Real>
void add_vector_form(int number, double weight, const Eigen::ArrayXXd& rho,
                     const Eigen::ArrayXXd& sigma, Functional::Values& sum, GasFit fit) {
  const PbeForm& form = *std::ranges::find(pbe_forms, number, &PbeForm::number);
  for (Eigen::Index first = 0; first < rho.rows(); first += PbePoints<Real>::width) {
    PbePoints<Real> points(rho, sigma, first, sum, weight, fit);
    if (form.kappa > 0)
      points.add_exchange(Real(form.kappa), Real(form.slope));
    else
      points.add_correlation(Real(form.slope));
  }
}

template void add_vector_form<float>(int, double, const Eigen::ArrayXXd&, const Eigen::ArrayXXd&,
                                     Functional::Values&, GasFit);
template void add_vector_form<double>(int, double, const Eigen::ArrayXXd&, const Eigen::ArrayXXd&,
                                      Functional::Values&, GasFit);

}  // namespace orthowave::detail
