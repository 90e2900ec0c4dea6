// The sum of the 4 lowest eigenvalues of A = diag(1, …, 100), as the minimum of tr XᵀAX.
#include <cmath>
#include <iostream>
#include <orthowave/stiefel/minimize.hpp>
#include <orthowave/stiefel/random.hpp>

namespace stiefel = orthowave::stiefel;

int main() {
  const Eigen::VectorXd a = Eigen::VectorXd::LinSpaced(100, 1, 100);
  const auto result = stiefel::minimize(
      [&](const Eigen::MatrixXd& x, Eigen::MatrixXd& gradient) {
        gradient = 2 * a.asDiagonal() * x;
        return 0.5 * stiefel::dot(x, gradient);
      },
      stiefel::random_point<double>(100, 4, /*seed=*/1), {.tolerance = 1e-8});
  std::cout << to_string(result.status) << ": " << result.value << '\n';
  return result.converged() && std::abs(result.value - 10) < 1e-9 ? 0 : 1;
}
