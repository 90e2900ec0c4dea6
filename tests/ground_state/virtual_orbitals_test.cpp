#include "orthowave/ground_state/direct/virtual_orbitals.hpp"

#include <catch2/catch.hpp>

namespace orthowave::detail {

TEST_CASE("virtual orbitals speed up the turns into low levels, and never slow one") {
  // H = diag(0, 0.25, 0.7, 3, …) with the first level filled, and the next three known.
  const Matrix<double> known = Matrix<double>::Identity(5, 5).middleCols(1, 3);
  const VirtualOrbitals<double> virtuals(known, Eigen::Array3d(0.25, 0.7, 3));
  const Matrix<double> in = Matrix<double>::Ones(5, 2);
  Matrix<double> out = Matrix<double>::Zero(5, 2);
  virtuals.add_response({}, Eigen::Array2d(0, 0.9), in, out);

  // max(0, 0.3/(Δ + 0.05) − 0.2)
  const Matrix<double> expected{{0, 0}, {0.8, 0.05}, {0.2, 0}, {0, 0}, {0, 0}};
  CHECK((out - expected).norm() < 1e-14);
}

}  // namespace orthowave::detail
