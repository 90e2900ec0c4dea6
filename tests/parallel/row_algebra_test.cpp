#include "orthowave/parallel/row_algebra.hpp"

#include <stdexcept>
#include "catch.hpp"

namespace orthowave::detail {

TEST_CASE("threaded BLAS products equal the plain sums, whatever the shape") {
  const ScopedThreads threads(GENERATE(1, 3));
  const auto [n, p] =
      GENERATE(std::pair{1, 1}, std::pair{5, 0}, std::pair{4500, 3}, std::pair{90, 70});
  std::srand(n);
  const Matrix<Complex> a = Matrix<Complex>::Random(n, p);
  const Eigen::VectorXd weights = Eigen::VectorXd::Random(n);
  const Matrix<Complex> b = weights.asDiagonal() * a;  // so that A*B is Hermitian
  const Matrix<Complex> expected = a.adjoint().lazyProduct(b);
  const RowAlgebra<Complex> algebra;
  CHECK((algebra.overlap(a, b) - expected).norm() < 1e-10);
  CHECK((algebra.hermitian_overlap(a, b) - expected).norm() < 1e-10);
  CHECK((algebra.product(a, expected) - a.lazyProduct(expected)).norm() < 1e-10);
  CHECK(algebra.inner(a, b) == Approx(expected.trace().real()).margin(1e-10));
}

TEMPLATE_TEST_CASE("products of parts of matrices equal the plain sums, and touch nothing else", "",
                   float, Complex) {
  using Dense = Matrix<TestType>;
  std::srand(1);
  for (int trial = 0; trial < 12; ++trial) {
    const Index n = 60 + std::rand() % (trial < 2 ? 2400 : 100),
                m = 1 + std::rand() % (trial % 4 == 3 ? 120 : 14), p = 1 + std::rand() % 14;
    CAPTURE(n, m, p);
    const Dense a = Dense::Random(n + 3, m), b = Dense::Random(n + 2, p), c = Dense::Random(m, p);
    Dense sum = b, expected = b;
    RowAlgebra<TestType>::add_product(a.bottomRows(n), c, sum.middleRows(1, n));
    expected.middleRows(1, n) += a.bottomRows(n).lazyProduct(c);
    const double bound = 20 * std::numeric_limits<RealOf<TestType>>::epsilon();
    CHECK((sum - expected).norm() < bound * expected.norm());
    expected = a.bottomRows(n).adjoint().lazyProduct(b.topRows(n));
    CHECK((RowAlgebra<TestType>().overlap(a.bottomRows(n), b.topRows(n)) - expected).norm() <
          bound * a.norm() * b.norm());
  }
}

TEST_CASE("the generalized eigenproblem drops a dependent vector") {
  // diag(1, 2) in the basis e₁, e₂, e₁ + e₂
  const Matrix<double> s{{1, 0, 1}, {0, 1, 1}, {1, 1, 2}};
  const Matrix<double> a{{1, 0, 1}, {0, 2, 2}, {1, 2, 3}};
  const Eigen::VectorXd values = RowAlgebra<double>().diagonalize(a, s).values;
  REQUIRE(values.size() == 2);
  CHECK((values - Eigen::Vector2d(1, 2)).norm() < 1e-13);
}

TEST_CASE("nested loops stay on their thread, and exceptions reach the caller") {
  const ScopedThreads threads(3);
  CHECK(parallel_sum(3, 1, [](Range /*part*/) { return available_threads(); }) == 3);
  CHECK_THROWS_AS(parallel_for(9, [](Index i) { static_cast<void>(std::vector<int>(8).at(i)); }),
                  std::out_of_range);
}

}  // namespace orthowave::detail
