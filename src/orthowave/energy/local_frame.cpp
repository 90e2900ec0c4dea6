#include "orthowave/energy/local_frame.hpp"

#include <algorithm>
#include <cmath>

#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {
namespace {

/// The shares of ρ within which the kink of |m| and the jump of its sign are rounded off.
constexpr double kink_width = 1e-2, jump_width = 3e-3;
/// In radians. A descent would exploit a sharper jump where m turns through the normal plane.
constexpr double jump_angle = 0.3;

Spectrum<double> principal_axes(const SpinField& density) {
  const auto m = density.rightCols(3).matrix();
  return RowAlgebra<double>().diagonalize(RowAlgebra<double>().overlap(m, m));
}

}  // namespace

double share_off_axis(const SpinField& density) {
  const auto sizes = principal_axes(density).values;
  return 1 - sizes[2] / sizes.sum();
}

LocalFrame::LocalFrame(const SpinField& density, Kind kind) : density_(density), kind_(kind) {
  if (kind != Kind::with_sign) return;
  const auto [sizes, axes] = principal_axes(density);
  axis_ = axes.col(2);
  for (const int other : {0, 1}) {
    const Vector3 across = axes.col(other);
    yield_ += across * across.transpose() / (sizes[2] - sizes[other] + 1e-30);
  }
}

auto LocalFrame::at(Index i) const -> Point {
  const Vector3 m = magnetization(i);
  const double rho = density_(i, 0), square = m.squaredNorm() + 1e-40;
  if (kind_ != Kind::with_sign) {
    // With x = |m|/ε below 1, μ = |m|·x·(2 − x).
    const double length = std::sqrt(square), reach = kink_width * std::abs(rho);
    if (kind_ == Kind::plain || length >= reach) return {length, 0, 0.5 / length, 0};
    const double x = length / reach;
    return {length * x * (2 - x), 2 * length * x * (x - 1) / rho, (2 - 1.5 * x) / reach, 0};
  }
  // μ = a·√(1 + p/t), where a = axis·m, p = |m|² − a² and t = a² + ε² + angle²·p.
  constexpr double spread = jump_angle * jump_angle;
  const double a = axis_.dot(m), p = std::max(square - a * a, 0.0);
  const double t = a * a + std::pow(jump_width * rho, 2) + 1e-24 + spread * p,
               root = std::sqrt(1 + p / t);
  const double by_t = -a * p / (2 * root * t * t), by_p = a / (2 * root * t) + spread * by_t;
  return {a * root, by_t * 2 * jump_width * jump_width * rho, by_p, root + 2 * a * (by_t - by_p)};
}

SpinField LocalFrame::collinear() const {
  SpinField both(density_.rows(), 2);
  parallel_ranges(both.rows(), light_work / 8, [&](Range part) {
    for (Index i = part.first; i < part.end(); ++i) {
      const double mu = at(i).value;
      both(i, 0) = (density_(i, 0) + mu) / 2, both(i, 1) = (density_(i, 0) - mu) / 2;
    }
  });
  return both;
}

SpinField LocalFrame::potential_of(const SpinField& collinear) const {
  SpinField potential(density_.rows(), 4);
  Eigen::MatrixXd by_along(density_.rows(), 1);
  parallel_ranges(potential.rows(), light_work / 8, [&](Range part) {
    for (Index i = part.first; i < part.end(); ++i) {
      const Point mu = at(i);
      const double field = (collinear(i, 0) - collinear(i, 1)) / 2;
      by_along(i) = field * mu.by_along;
      potential(i, 0) = (collinear(i, 0) + collinear(i, 1)) / 2 + field * mu.by_rho;
      potential.block<1, 3>(i, 1) =
          2 * field * mu.by_square * magnetization(i) + by_along(i) * axis_;
    }
  });
  if (kind_ != Kind::with_sign) return potential;
  const auto m = density_.rightCols(3).matrix();
  const Vector3 pull = yield_ * Vector3(RowAlgebra<double>().overlap(m, by_along));
  const Eigen::MatrixXd through_axis = pull * axis_.transpose() + axis_ * pull.transpose();
  RowAlgebra<double>::add_product(m, through_axis, potential.rightCols(3).matrix());
  return potential;
}

}  // namespace orthowave::detail
