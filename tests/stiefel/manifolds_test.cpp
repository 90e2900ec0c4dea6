#include <Eigen/SparseCore>

#include "orthowave/stiefel/manifolds/euclidean.hpp"
#include "orthowave/stiefel/manifolds/generalized.hpp"
#include "orthowave/stiefel/manifolds/product.hpp"
#include "orthowave/stiefel/manifolds/rank_two.hpp"
#include "orthowave/stiefel/manifolds/spheres.hpp"
#include "orthowave/stiefel/manifolds/unitary.hpp"
#include "stiefel/support.hpp"

namespace stiefel_test {

TEMPLATE_TEST_CASE("Spheres is (3.11) with p = 1 in each column", "", double, Complex) {
  using Dense = Matrix<TestType>;
  Dense x = random_matrix<TestType>(4, 6, 1);
  Spheres<TestType>::project(x);
  const Dense g = random_matrix<TestType>(4, 6, 2), e = random_matrix<TestType>(4, 6, 3);
  Path spheres(Spheres<TestType>(), x, g);
  spheres.aim(e);
  double slope = 0;
  for (int i = 0; i < 6; ++i) {
    Path<Stiefel<TestType>> one(Stiefel<TestType>(), x.col(i), g.col(i));
    one.aim(e.col(i));
    slope += one.slope;
    CHECK(distance<TestType>(spheres.d.col(i), one.d) < 1e-14);
    CHECK(distance<TestType>(spheres(0.7).col(i), one(0.7)) < 1e-14);
  }
  CHECK(spheres.slope == Approx(slope).epsilon(1e-13));
  CHECK(Spheres<TestType>::feasibility(spheres(1e3)) < 1e-14);
  x.col(2).setZero();
  CHECK_THROWS_WITH(Spheres<TestType>::project(x), Catch::Contains("zero"));
}

TEMPLATE_TEST_CASE("Unitary is (3.11) with p = n", "", double, Complex) {
  const auto x = random_point<TestType>(6, 6, 1), g = random_matrix<TestType>(6, 6, 2);
  Path cheap(Unitary<TestType>(), x, g);
  Path general(Stiefel<TestType>(), x, g);
  for (const auto& direction : {cheap.d, random_matrix<TestType>(6, 6, 3)}) {
    cheap.aim(direction);
    general.aim(direction);
    CHECK(distance(cheap(0.7), general(0.7)) < 1e-13);
    CHECK(cheap.slope == Approx(general.slope).epsilon(1e-13));
  }
}

TEMPLATE_TEST_CASE("Lemma 3.2: the rank-2 step is (3.11) along the steepest column", "", double,
                   Complex) {
  using Dense = Matrix<TestType>;
  const int p = GENERATE(1, 4, 8);
  const Dense x = random_point<TestType>(8, p, 1), g = random_matrix<TestType>(8, p, 2);
  Dense steepest = Dense::Zero(8, p);
  for (int i = 0; i < p; ++i) {
    Dense d = -times<TestType>(x.col(i), overlap<TestType>(g.col(i), x));
    d.col(i) += g.col(i);
    if (dot(g, d) > dot(g, steepest)) steepest = d;
  }
  Path cheap(RankTwoStiefel<TestType>(), x, g);
  Path general(Stiefel<TestType>(), x, g);
  general.aim(steepest);
  CHECK(distance(cheap(0.6), general(0.6)) < 1e-13);
  CHECK(distance(cheap.direction(), steepest) < 1e-8);
  CHECK(cheap.slope == Approx(-dot(g, steepest)).epsilon(1e-12));
  CHECK(cheap.slope <= -cheap.d.squaredNorm() / (2 * p) * (1 - 1e-12));
}

TEST_CASE("the driver reaches the minimum by rank-2 steps") {
  const auto result = minimize(RankTwoStiefel<double>(), brockett<double>(),
                               random_point<double>(8, 4, 1), {.tolerance = 1e-7});
  CHECK(result.converged());
  CHECK(result.value == Approx(brockett_minimum(4)).epsilon(1e-8));
}

TEMPLATE_TEST_CASE("Lemma 5.2 holds for definite and semidefinite H", "", double, Complex) {
  using Dense = Matrix<TestType>;
  using Algebra = EigenAlgebra<TestType>;
  const Dense root_h = random_matrix<TestType>(GENERATE(5, 14), 9, 1) / 3;
  const Dense root_k = random_matrix<TestType>(6, 3, 2) / 2;
  const Dense h = overlap(root_h, root_h), k = overlap(root_k, root_k);
  const Dense g = random_matrix<TestType>(9, 3, 4);
  const GeneralizedStiefel<TestType> manifold(h, k, GeneralizedGradient::paper);
  Dense x = random_matrix<TestType>(9, 3, 3);
  manifold.project(x);
  const Dense hx = times(h, x);
  const Dense d = times(g, overlap(hx, hx)) - times(hx, overlap(g, hx));
  const Dense inverse_k = Algebra::solve(k, Dense::Identity(3, 3));
  const Dense x_over_k = times(x, inverse_k);
  const Dense nabla = g - times(hx, overlap(g, x_over_k));
  const auto singular_values = [](const Dense& a) -> Eigen::VectorXd {
    return Algebra::diagonalize(overlap(a, a)).values.cwiseSqrt();
  };

  Path path(manifold, x, g);
  CHECK(distance(path.direction(1e-7), d) < 1e-7 * d.norm());
  CHECK(path.slope == Approx(-dot(g, d)).epsilon(1e-11));
  CHECK(path.slope <= -nabla.squaredNorm() / (2 * std::pow(singular_values(x_over_k)(2), 2)));
  const Eigen::VectorXd of_k = singular_values(k);
  for (const double tau : {0.0, 0.01, 0.3, 2.0}) {
    const Dense y = path(tau);
    CHECK(distance(overlap(y, times(h, y)), k) < 1e-12);
    const Eigen::VectorXd of_inverse_j =
        singular_values(times(inverse_k, times<TestType>(overlap(hx, y) + k, inverse_k)));
    const double v_squared = tau * tau * times(root_h, d).squaredNorm() / of_k(2);
    CHECK(of_inverse_j(2) / of_inverse_j(0) <= (5 + v_squared) / 4 * of_k(2) / of_k(0));
  }

  // The projected gradient is tangent, and has the slopes of G along tangents.
  Path projected(GeneralizedStiefel<TestType>(h, k), x, g);
  CHECK(detail::hermitian_part(overlap(hx, projected.d)).norm() < 1e-12);
  CHECK(dot(projected.d, d) == Approx(dot(g, d)).epsilon(1e-11));
  CHECK(distance(projected.direction(), projected.d) < 1e-7);
}

TEST_CASE("X*HX = K is solved with a dense, a sparse and a matrix-free semidefinite H") {
  // With H = diag(1, 1, 1, 1, 0, 0), the last two rows are free and go to zero. The others see
  // Brockett's function with columns of squared length 4.
  Real h = Real::Identity(6, 6);
  h(4, 4) = h(5, 5) = 0;
  const HermitianOperator<double> function(6, [](const Real& in, Real& out) {
    out = in;
    out.bottomRows(2).setZero();
  });
  const Eigen::SparseMatrix<double> sparse = h.sparseView();
  const auto kind = GENERATE(GeneralizedGradient::projected, GeneralizedGradient::paper);
  const auto rule = GENERATE(StepRule::alternating, StepRule::lbfgs);
  for (const auto& form : std::vector<HermitianOperator<double>>{h, sparse, function}) {
    const auto result = minimize(GeneralizedStiefel<double>(form, 4 * Real::Identity(2, 2), kind),
                                 brockett<double>(), random_matrix<double>(6, 2, 1),
                                 {.tolerance = 1e-10, .step_rule = rule});
    CHECK(result.converged());
    CHECK(result.value == Approx(4 * brockett_minimum(2)).epsilon(1e-12));
    CHECK(result.feasibility < 1e-13);
  }
}

TEST_CASE("X*HX = K refuses what has no meaning") {
  using Catch::Contains;
  using Generalized = GeneralizedStiefel<double>;
  const Real one = Real::Identity(2, 2), zero = Real::Zero(4, 4), h = Real::Identity(4, 4);
  Real x = random_matrix<double>(4, 2, 1);
  CHECK_THROWS_WITH(Generalized(x, one), Contains("not square"));
  CHECK_THROWS_WITH(Generalized(random_matrix<double>(4, 4, 1), one), Contains("not Hermitian"));
  CHECK_THROWS_WITH(Generalized(h, -one), Contains("positive definite"));
  CHECK_THROWS_WITH(Generalized(zero, one).project(x), Contains("cannot be made feasible"));
  CHECK_THROWS_WITH(Generalized(h, h).project(x), Contains("differ in columns"));
  CHECK_THROWS_WITH(Generalized(one, one).project(x), Contains("differ in rows"));
}

TEST_CASE("a product of products, spheres and free variables finds a coupled minimum") {
  // Brockett's function in each constrained part, plus ‖z − X₀∘X₀‖², which can vanish.
  MixedProduct manifold(Product(std::vector<Stiefel<double>>(2)), Spheres<double>(),
                        Euclidean<double>());
  using Point = decltype(manifold)::Point;
  const auto objective = [](const Point& point, Point& gradient) {
    const auto& [x, v, z] = point;
    auto& [gx, gv, gz] = gradient;
    const auto part = brockett<double>();
    const double value = part(x[0], gx[0]) + part(x[1], gx[1]) + part(v, gv);
    gz = 2 * (z - x[0].cwiseAbs2());
    gx[0] -= 2 * gz.cwiseProduct(x[0]);
    return value + gz.squaredNorm() / 4;
  };
  Point start{{random_matrix<double>(7, 2, 1), random_matrix<double>(9, 3, 2)},
              random_matrix<double>(3, 4, 3),
              Real::Zero(7, 2)};
  const auto rule = GENERATE(StepRule::alternating, StepRule::lbfgs);
  const auto result = minimize(manifold, objective, start, {.tolerance = 1e-9, .step_rule = rule});
  CHECK(result.converged());
  CHECK(result.value == Approx(brockett_minimum(2) + brockett_minimum(3) + 10).epsilon(1e-12));
  CHECK(result.feasibility < 1e-14);
  CHECK(manifold.factor<0>().factor(1).multipliers()(0, 0) == Approx(6));

  std::get<0>(start).pop_back();
  CHECK_THROWS_WITH(minimize(manifold, objective, start), Catch::Contains("one part for each"));
}

}  // namespace stiefel_test
