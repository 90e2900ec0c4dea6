#include "orthowave/stiefel/minimize.hpp"

#include <catch2/catch.hpp>

#include "orthowave/stiefel/random.hpp"

namespace stiefel = orthowave::stiefel;

TEST_CASE("the lowest eigenvalues of diag(1 … n) sum to p(p + 1)/2") {
  using Matrix = stiefel::Matrix<double>;
  const Eigen::VectorXd a = Eigen::VectorXd::LinSpaced(60, 1, 60);
  const auto rule = GENERATE(stiefel::StepRule::alternating, stiefel::StepRule::lbfgs);
  const auto result = stiefel::minimize(
      [&](const Matrix& x, Matrix& gradient) {
        gradient = 2 * a.asDiagonal() * x;
        return 0.5 * stiefel::dot(x, gradient);
      },
      stiefel::random_point<double>(60, 4, 1), {.tolerance = 1e-12, .step_rule = rule});
  CHECK(result.converged());
  CHECK(result.value == Approx(10).epsilon(1e-13));
  CHECK(result.feasibility < 1e-14);
}
