#include "orthowave/energy/xc/vector_meta.hpp"

#include <xc_funcs.h>

#include <algorithm>

#include "orthowave/energy/xc/jet.hpp"
#include "orthowave/energy/xc/meta_forms.hpp"

namespace orthowave::detail {
namespace {

struct MetaPart {
  int number;
  meta::Form form;
  bool is_exchange;
};

constexpr std::array<MetaPart, 6> meta_parts = {{{XC_MGGA_X_TPSS, meta::Form::tpss, true},
                                                 {XC_MGGA_C_TPSS, meta::Form::tpss, false},
                                                 {XC_MGGA_X_SCAN, meta::Form::scan, true},
                                                 {XC_MGGA_C_SCAN, meta::Form::scan, false},
                                                 {XC_MGGA_X_R2SCAN, meta::Form::r2scan, true},
                                                 {XC_MGGA_C_R2SCAN, meta::Form::r2scan, false}}};

/// Some points of a batch, as the variables of Jets. Each slope is taken per a unit of the
/// variable's own size, so that all stay in the range of single precision.
template <class Real, int count>
class MetaPoints {
 public:
  using T = Jet<Real, count>;

  MetaPoints(Eigen::Index first, Eigen::Index size) : first_(first), size_(size) {}

  /// The next variable, which is no less than `least`. Its derivative goes to `slopes`.
  T variable(const Eigen::ArrayXXd& from, Eigen::ArrayXXd& slopes, int column, double least) {
    T x;
    x.value.setOnes();
    for (Eigen::Index i = 0; i < size_; ++i)
      x.value[i] = static_cast<Real>(from(first_ + i, column));
    for (auto& slope : x.slopes) slope.setZero();
    x.slopes[used_] = units_[used_] = x.value.abs() + Real(1e-20);
    targets_[used_++] = &slopes(first_, column);
    return max(x, least);
  }

  /// Adds weight·n·ε, faded out in the vacuum.
  void add(double weight, const T& n, const T& energy, Eigen::ArrayXd& sum) const {
    const T t = min(max(n.affine(1 / meta_fade, -meta_vacuum_density / meta_fade), 0), 1);
    const T e = weight * n * energy * square(t) * t.affine(-2, 3);
    for (Eigen::Index i = 0; i < size_; ++i) sum[first_ + i] += e.value[i];
    for (int v = 0; v < count; ++v) {
      const typename T::Values slope = e.slopes[v] / units_[v];
      for (Eigen::Index i = 0; i < size_; ++i) targets_[v][i] += slope[i];
    }
  }

 private:
  Eigen::Index first_, size_;
  int used_ = 0;
  std::array<typename T::Values, count> units_;
  std::array<double*, count> targets_{};
};

constexpr double least_spin_density = 1e-11;

template <class T>
T plain_correlation(meta::Form form, const T& n, const T& sigma, const T& tau) {
  const meta::Reduced<T> r(n, sigma, tau);
  if (form != meta::Form::tpss) return meta::scan_correlation<T>(form, r, {});
  const T pbe =
      meta::pbe_correlation(r, meta::Gas<T>(meta::radius_of(r), 0).energy, n.affine(0, 1));
  return meta::tpss_correlation(r, pbe, meta::pbe_of_one_spin<T>({0.5 * n, 0.25 * sigma, tau}, pbe),
                                n.affine(0, 0.53));
}

template <class T>
T polarized_correlation(meta::Form form, const T& up, const T& down, const std::array<T, 3>& sigma,
                        const T& tau) {
  const T n = up + down, of_up = up / n, of_down = down / n;
  const meta::Reduced<T> r(n, sigma[0] + 2 * sigma[1] + sigma[2], tau);
  const std::optional spin = meta::Spin<T>(2 * of_up, 2 * of_down);
  if (form != meta::Form::tpss) return meta::scan_correlation(form, r, spin);
  const T pbe = meta::pbe_correlation(r, meta::Gas<T>(meta::radius_of(r), spin).energy, spin->phi);
  const T alone = of_up * meta::pbe_of_one_spin<T>({up, sigma[0], tau}, pbe) +
                  of_down * meta::pbe_of_one_spin<T>({down, sigma[2], tau}, pbe);
  // ξ = |∇ζ|/2k_F
  const T xi2 =
      max(square(of_down) * sigma[0] - 2 * of_up * of_down * sigma[1] + square(of_up) * sigma[2],
          0) /
      square(n * r.fermi);
  const T& zz = spin->zeta2;
  const T c = (0.53 + zz * (0.87 + zz * zz.affine(2.26, 0.5))) /
              square(square(1 + min(xi2 * spin->steepness, 1e4)));
  return meta::tpss_correlation(r, pbe, alone, c);
}

}  // namespace

bool has_meta_form(int number) {
  return std::ranges::count(meta_parts, number, &MetaPart::number) > 0;
}

template <class Real>
void add_meta_form(int number, double weight, const Eigen::ArrayXXd& rho,
                   const Eigen::ArrayXXd& sigma, const Eigen::ArrayXXd& tau,
                   Functional::Values& sum) {
  const MetaPart& part = *std::ranges::find(meta_parts, number, &MetaPart::number);
  const auto spins = static_cast<int>(rho.cols());
  constexpr Eigen::Index width = Jet<Real, 3>::width;
  for (Eigen::Index first = 0; first < rho.rows(); first += width) {
    const Eigen::Index size = std::min(width, rho.rows() - first);
    if (spins * rho.middleRows(first, size).maxCoeff() <= meta_vacuum_density) continue;
    if (spins == 2 && !part.is_exchange) {
      MetaPoints<Real, 7> points(first, size);
      const auto of_rho = [&](int s) {
        return points.variable(rho, sum.by_rho, s, least_spin_density);
      };
      const auto of_sigma = [&](int st) { return points.variable(sigma, sum.by_sigma, st, -1e30); };
      const auto of_tau = [&](int s) { return points.variable(tau, sum.by_tau, s, -1e30); };
      const auto up = of_rho(0), down = of_rho(1);
      const auto energy = polarized_correlation(
          part.form, up, down, {of_sigma(0), of_sigma(1), of_sigma(2)}, of_tau(0) + of_tau(1));
      points.add(weight, up + down, energy, sum.energy);
      continue;
    }
    // Each spin has half the exchange of twice its density.
    for (int s = 0; s < spins; ++s) {
      MetaPoints<Real, 3> points(first, size);
      const auto n = spins * points.variable(rho, sum.by_rho, s, meta_vacuum_density / 4);
      const auto slope = spins * spins * points.variable(sigma, sum.by_sigma, 2 * s, -1e30);
      const auto kinetic = spins * points.variable(tau, sum.by_tau, s, -1e30);
      points.add(weight / spins, n,
                 part.is_exchange ? meta::exchange(part.form, meta::Reduced(n, slope, kinetic))
                                  : plain_correlation(part.form, n, slope, kinetic),
                 sum.energy);
    }
  }
}

template void add_meta_form<float>(int, double, const Eigen::ArrayXXd&, const Eigen::ArrayXXd&,
                                   const Eigen::ArrayXXd&, Functional::Values&);
template void add_meta_form<double>(int, double, const Eigen::ArrayXXd&, const Eigen::ArrayXXd&,
                                    const Eigen::ArrayXXd&, Functional::Values&);

}  // namespace orthowave::detail
