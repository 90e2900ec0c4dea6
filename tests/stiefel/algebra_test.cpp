#include <Eigen/SparseCore>

#include "orthowave/stiefel/hermitian_operator.hpp"
#include "stiefel/support.hpp"

namespace stiefel_test {

TEST_CASE("the thin kernels agree with Eigen's at every ragged edge") {
  const EigenAlgebra<double> algebra;
  for (const int n : {0, 1, 5, 12, 37, 1031}) {
    for (const int p : {1, 2, 3, 4, 5, 7, 10, 32, 33}) {
      CAPTURE(n, p);
      const Real a = random_matrix<double>(n, p, 1), c = random_matrix<double>(p, p + 1, 2);
      const Real b = random_matrix<double>(n, p + 1, 3);
      CHECK(distance(algebra.overlap(a, b), overlap(a, b)) < 1e-11);
      CHECK(distance(algebra.hermitian_overlap(a, a), overlap(a, a)) < 1e-11);
      Real y = b;
      algebra.add_product(a, c, y);
      CHECK(distance<double>(y, b + times(a, c)) < 1e-11);
    }
  }
}

TEST_CASE("a sparse complex operator is its dense matrix") {
  const Matrix<Complex> dense = detail::hermitian_part(random_matrix<Complex>(9, 9, 1));
  const HermitianOperator<Complex> sparse(Eigen::SparseMatrix<Complex>(dense.sparseView()));
  const auto in = random_matrix<Complex>(9, GENERATE(1, 4, 7, 13), 2);
  Matrix<Complex> out;
  sparse.apply(in, out);
  CHECK(distance(out, times(dense, in)) < 1e-13);
}

}  // namespace stiefel_test
