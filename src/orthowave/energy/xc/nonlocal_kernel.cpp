#include "orthowave/energy/xc/nonlocal_kernel.hpp"

#include <algorithm>
#include <cmath>

#include "orthowave/energy/atomic/harmonics.hpp"
#include "orthowave/parallel/row_algebra.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

constexpr int kernel_points = 1024;
constexpr double kernel_reach = 100, kernel_step = kernel_reach / kernel_points,
                 wave_step = 2 * pi / kernel_reach;

/// The second derivatives of the natural splines through each row.
Eigen::MatrixXd natural_bends(const Eigen::ArrayXd& x, const Eigen::MatrixXd& y) {
  Eigen::MatrixXd bends = 0 * y;
  Eigen::ArrayXd carry = 0 * x;
  for (Index i = 1; i + 1 < x.size(); ++i) {
    const double left = x[i] - x[i - 1], right = x[i + 1] - x[i],
                 pivot = 2 * (left + right) - left * carry[i - 1];
    carry[i] = right / pivot;
    bends.col(i) = (6 * ((y.col(i + 1) - y.col(i)) / right - (y.col(i) - y.col(i - 1)) / left) -
                    left * bends.col(i - 1)) /
                   pivot;
  }
  for (Index i = x.size() - 2; i > 0; --i) bends.col(i) -= carry[i] * bends.col(i + 1);
  return bends;
}

NonlocalKernel::Place place_between(double low, double high, double x, int interval) {
  const double h = high - low, b = (x - low) / h, a = 1 - b;
  return {interval,
          {a, b, a * (a * a - 1) * h * h / 6, b * (b * b - 1) * h * h / 6},
          {-1 / h, 1 / h, (1 - 3 * a * a) * h / 6, (3 * b * b - 1) * h / 6}};
}

/// φ(d₁, d₂) of Dion et al., Phys. Rev. Lett. 92, 246401, equation 14. It is smooth in ln d, so a
/// coarse table of the double integral serves.
class DionKernel {
 public:
  DionKernel() : table_(count, count) {
    constexpr int points = 256;
    const auto [nodes, gauss_weights] = gauss_legendre(points);
    const Eigen::ArrayXd a = (std::atan(64.0) * (nodes + 1) / 2).tan(), sine = a.sin(),
                         cosine = a.cos();
    const Eigen::ArrayXd weights = std::atan(64.0) / 2 * gauss_weights * (1 + a.square());
    Eigen::ArrayXXd w(points, points), nu(points, count);  // a²b²·W with the weights, and ν
    for (int j = 0; j < points; ++j) {
      const double b = a[j];
      w.col(j) = 2 * weights[j] * weights / (a * b) *
                 ((3 - a.square()) * b * cosine[j] * sine + (3 - b * b) * a * cosine * sine[j] +
                  (a.square() + b * b - 3) * sine * sine[j] - 3 * a * b * cosine * cosine[j]);
    }
    for (int i = 0; i < count; ++i)
      nu.col(i) = a.unaryExpr([d = std::exp(first + step * i)](double y) {
        return -y * y / (2 * std::expm1(-4 * pi / 9 * y * y / (d * d)));
      });
    parallel_for(count * count, [&](Index n) {
      const Index i = n / count, j = n % count;
      if ((i + j) % 2 != int{i < j} && i != j) return;  // one of each pair, spread evenly
      const double *first_nu = &nu(0, i), *second_nu = &nu(0, j);
      double sum = 0;
      for (int b = 0; b < points; ++b) {
        const double x = first_nu[b], z = second_nu[b], *weight = &w(0, b);
        double row = 0;
#pragma omp simd reduction(+ : row)
        for (int k = 0; k <= b; ++k) {
          const double v = first_nu[k], y = second_nu[k], straight = (v + y) * (x + z),
                       crossed = (v + z) * (y + x);
          row += (k == b ? 1 : 2) * weight[k] * (v + x + y + z) * (straight + crossed) /
                 ((v + x) * (y + z) * straight * crossed);
        }
        sum += row;
      }
      table_(i, j) = table_(j, i) = sum / (pi * pi);
    });
  }

  /// For each pair of these d.
  Eigen::MatrixXd between(const Eigen::ArrayXd& d) const {
    constexpr int order = 8;
    Eigen::MatrixXd lagrange = Eigen::MatrixXd::Zero(count, d.size());
    for (Index n = 0; n < d.size(); ++n) {
      const double place = (std::log(d[n]) - first) / step;
      const int lowest = std::clamp(static_cast<int>(place) - order / 2 + 1, 0, count - order);
      for (int i = lowest; i < lowest + order; ++i) {
        double& weight = lagrange(i, n) = 1;
        for (int j = lowest; j < lowest + order; ++j) weight *= j == i ? 1 : (place - j) / (i - j);
      }
    }
    return RowAlgebra<double>::in_frame(table_, lagrange);
  }

 private:
  static constexpr int count = 105;
  static constexpr double first = -14, step = 0.2;  // of ln d

  Eigen::MatrixXd table_;
};

/// rVV10's φ(d₁, d₂) with d = q·r²: Sabatini, Gorni and de Gironcoli, Phys. Rev. B 87, 041108.
Eigen::MatrixXd rvv10_between(const Eigen::ArrayXd& d) {
  Eigen::MatrixXd phi(d.size(), d.size());
  for (Index j = 0; j < d.size(); ++j) phi.col(j) = -1.5 / ((d + 1) * (d[j] + 1) * (d + d[j] + 2));
  return phi;
}

}  // namespace

const NonlocalKernel& NonlocalKernel::of(NonlocalPart part) {
  if (part == NonlocalPart::rvv10) {
    static const NonlocalKernel rvv10(true);
    return rvv10;
  }
  static const NonlocalKernel dion(false);
  return dion;
}

NonlocalKernel::NonlocalKernel(bool is_rvv10) {
  // The steps in q grow by a constant factor.
  const double growth = is_rvv10 ? 1.4469254228094425 : 1.1707803270898;
  const Eigen::ArrayXd shares =
      (Eigen::pow(growth, Eigen::ArrayXd::LinSpaced(size, 0, size - 1)) - 1) /
      (std::pow(growth, size - 1) - 1);
  mesh_ = is_rvv10 ? Eigen::ArrayXd(1e-4 + (0.5 - 1e-4) * shares) : (5 * shares).max(1e-5);
  bends_ = natural_bends(mesh_, Eigen::MatrixXd::Identity(size, size)).transpose();

  const auto dion = is_rvv10 ? std::nullopt : std::optional(DionKernel());
  Eigen::MatrixXd in_space(size * size, kernel_points), waves(kernel_points, kernel_points + 1);
  const Eigen::ArrayXd sines =
      Eigen::ArrayXd::LinSpaced(kernel_points, 0, 2 * pi * (kernel_points - 1) / kernel_points)
          .sin();
  parallel_for(kernel_points, [&](Index i) {
    const double r = kernel_step * static_cast<double>(i + 1),
                 weight = 4 * pi * r * kernel_step / (i + 1 == kernel_points ? 2 : 1);
    in_space.col(i) = (dion ? dion->between(r * mesh_) : rvv10_between(r * r * mesh_)).reshaped();
    waves(i, 0) = weight * r;
    for (int k = 1; k <= kernel_points; ++k)
      waves(i, k) = weight * sines[k * (i + 1) % kernel_points] / (wave_step * k);
  });
  values_ = RowAlgebra<double>::product(in_space, waves);
  value_bends_ = natural_bends(
      Eigen::ArrayXd::LinSpaced(kernel_points + 1, 0, wave_step * kernel_points), values_);
}

int NonlocalKernel::interval_of(double q) const {
  return static_cast<int>(std::upper_bound(mesh_.data() + 1, mesh_.data() + size - 1, q) -
                          mesh_.data()) -
         1;
}

auto NonlocalKernel::place_of(double q, int interval) const -> Place {
  return place_between(mesh_[interval], mesh_[interval + 1], q, interval);
}

auto NonlocalKernel::at(double k, bool as_slope) const -> Square {
  const int i = static_cast<int>(k / wave_step);
  if (i >= kernel_points) return Square::Zero();
  const Place place = place_between(wave_step * i, wave_step * (i + 1), k, i);
  const Eigen::Array4d& f = as_slope ? place.slopes : place.factors;
  return f[0] * Square::Map(&values_(0, i)) + f[1] * Square::Map(&values_(0, i + 1)) +
         f[2] * Square::Map(&value_bends_(0, i)) + f[3] * Square::Map(&value_bends_(0, i + 1));
}

}  // namespace orthowave::detail
