#include "orthowave/energy/local_frame.hpp"

#include <cmath>

#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {
namespace {

/// The shares of ρ within which the kink of |m| and the jump of its sign are rounded off.
constexpr double kink_width = 1e-2, jump_width = 3e-3;

}  // namespace

LocalFrame::LocalFrame(const SpinField& density, Kind kind) : density_(density), kind_(kind) {
  if (kind != Kind::with_sign) return;
  const auto m = density.rightCols(3).matrix();
  const auto [sizes, axes] = RowAlgebra<double>().diagonalize(RowAlgebra<double>().overlap(m, m));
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
  // μ = a·s/t, where a = axis·m, s² = |m|² + ε² and t² = a² + ε².
  const double blur = std::pow(jump_width * rho, 2) + 1e-24,
               slope = 2 * jump_width * jump_width * rho;
  const double a = axis_.dot(m), s = std::sqrt(square + blur), t = std::sqrt(a * a + blur);
  const double by_square = a / (2 * s * t), steep = s / (t * t * t);
  return {a * s / t, (by_square - a * steep / 2) * slope, by_square, blur * steep};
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
