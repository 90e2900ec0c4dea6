#include "stiefel/support.hpp"

namespace stiefel_test {
namespace {

/// ‖Ax‖/‖Ax₀‖ after steps of L-BFGS with two pairs and no line search, on ½xᵀAx in flat space.
double gradient_left(const Real& a, Real x, int steps, detail::Pairs kind) {
  Stiefel<double> space;  // only its sums and inner products are used
  const Options options{.step_rule = StepRule::lbfgs, .memory = 2};
  const Hooks<Real> hooks;
  detail::SecantModel model(space, options, hooks, kind);
  const double start = times(a, x).norm();
  Real scratch, direction, s, y;
  for (int step = 1; step <= steps; ++step) {
    const Real gradient = times(a, x);
    model.direction(x, gradient, scratch, direction);
    const double tau = step == 1 ? 0.1 : model.curvature_step();
    model.recycle(s, y);
    s = -tau * direction;
    y = times(a, s);
    x += s;
    model.update(x, times(a, x), s, y, scratch, step, tau, -dot(gradient, direction));
  }
  return times(a, x).norm() / start;
}

}  // namespace

TEST_CASE("conjugate pairs solve a quadratic of order n in n + 1 steps, as plain ones do not") {
  constexpr int n = 6;
  const Real a = Eigen::VectorXd::LinSpaced(n, 1, 12).asDiagonal();
  const Real start = random_point<double>(n, 1, GENERATE(1, 2, 3, 4));
  CHECK(gradient_left(a, start, n + 1, detail::Pairs::conjugate) < 1e-10);
  CHECK(gradient_left(a, start, n + 1, detail::Pairs::as_taken) > 1e-4);
}

}  // namespace stiefel_test
