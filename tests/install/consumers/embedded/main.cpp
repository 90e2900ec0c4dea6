// The sum of the entries of a unit vector in four dimensions is at least −2.
#include <cmath>
#include <orthowave/stiefel/manifolds/spheres.hpp>
#include <orthowave/stiefel/minimize.hpp>

int main() {
  const auto sum = [](const Eigen::MatrixXd& x, Eigen::MatrixXd& gradient) {
    gradient.setOnes();
    return x.sum();
  };
  const auto result = orthowave::stiefel::minimize(orthowave::stiefel::Spheres<double>(), sum,
                                                   Eigen::MatrixXd::Identity(4, 1));
  return std::abs(result.value + 2) < 1e-8 ? 0 : 1;
}
