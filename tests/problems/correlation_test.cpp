#include "orthowave/problems/correlation.hpp"

#include <Eigen/Cholesky>
#include "catch.hpp"

#include "orthowave/stiefel/check_gradient.hpp"

namespace correlation_test {

using namespace orthowave::problems;
using namespace orthowave::stiefel;
using Eigen::MatrixXd;

const double missing = std::numeric_limits<double>::quiet_NaN();

MatrixXd example_3(int n) {
  return MatrixXd::NullaryExpr(n, n, [](Eigen::Index i, Eigen::Index j) {
    return 0.5 + 0.5 * std::exp(-0.05 * static_cast<double>(std::abs(i - j)));
  });
}

MatrixXd random_symmetric(int n, int seed) {
  const MatrixXd a = random_matrix<double>(n, n, seed);
  return (a + a.transpose()) / 2;
}

/// Ones on the diagonal, and entries in (−1, 1) that contradict each other.
MatrixXd random_estimates(int n, int seed) {
  MatrixXd c = random_symmetric(n, seed).array().tanh();
  c.diagonal().setOnes();
  return c;
}

MatrixXd random_correlation(int n, int rank, int seed) {
  const MatrixXd v = random_matrix<double>(rank, n, seed).colwise().normalized();
  return v.transpose() * v;
}

TEST_CASE("the misfit is its definition, and its gradient is right") {
  const MatrixXd c = random_symmetric(110, 1), v = random_matrix<double>(4, 110, 2);
  const bool weighted = GENERATE(false, true);
  const MatrixXd h =
      weighted ? MatrixXd(random_symmetric(110, 3).cwiseAbs()) : MatrixXd::Ones(110, 110);
  const CorrelationMisfit misfit(c, weighted ? h : MatrixXd());
  const MatrixXd x = v.transpose() * v;
  MatrixXd gradient;
  CHECK(misfit(v, gradient) == Approx(h.cwiseProduct(x - c).squaredNorm() / 2).epsilon(1e-12));
  CHECK(misfit.residual(v) == Approx(h.cwiseProduct(x - c).norm()).epsilon(1e-12));
  CHECK(check_gradient(Spheres<double>(), misfit, v, random_matrix<double>(4, 110, 4)).passed);
}

TEST_CASE("Ex. 3 reaches the residuals that SciPy's L-BFGS finds from the modified PCA") {
  const auto [rank, start, minimum] = GENERATE(table<int, double, double>({{2, 203.8131, 156.3924},
                                                                           {5, 135.0002, 78.8287},
                                                                           {10, 78.1991, 38.6826},
                                                                           {20, 38.8941, 15.7069},
                                                                           {50, 14.6116, 4.1392}}));
  const auto result = nearest_correlation(example_3(500), rank);
  CHECK(result.converged());
  CHECK(std::abs(result.start_residual - start) < 5e-5);
  CHECK(std::abs(result.residual - minimum) < 5e-5);
  CHECK(result.feasibility < 1e-13);
}

TEST_CASE("Newton's method and AFBB both repair equal correlations below −1/(n − 1)") {
  // The problem is convex and symmetric, so its solution has equal entries on the boundary.
  MatrixXd c = MatrixXd::Constant(6, 6, -0.7), nearest = MatrixXd::Constant(6, 6, -0.2);
  c.diagonal().setOnes();
  nearest.diagonal().setOnes();
  const auto [values, vectors] = orthowave::problems::detail::repair_correlation(c, 1e-12);
  const MatrixXd scaled = vectors * values.asDiagonal();
  CHECK((scaled * vectors.transpose() - nearest).norm() < 1e-10);
  const auto result = nearest_correlation(c, 6);
  CHECK(result.converged());
  CHECK((result.matrix() - nearest).norm() < 1e-5);
}

TEST_CASE("at full rank, the repaired start is what AFBB reaches from anywhere") {
  const MatrixXd c = random_estimates(25, GENERATE(1, 2, 3));
  const auto repaired = nearest_correlation(c, 25);
  const auto random = nearest_correlation(c, 25, {.start = random_matrix<double>(25, 25, 9)});
  CHECK(repaired.converged());
  CHECK(repaired.start_residual == Approx(random.residual).epsilon(1e-7));
  CHECK(repaired.residual == Approx(random.residual).epsilon(1e-8));
}

TEST_CASE("a matrix that fits already comes back") {
  const MatrixXd c = random_correlation(20, 3, 1);
  const auto result = nearest_correlation(c, GENERATE(3, 5, 20));
  CHECK(result.converged());
  CHECK(result.residual < 1e-5);
}

TEST_CASE("the identity gives a tight frame, and rank 1 gives signs") {
  // Welch's bound: ‖VᵀV‖² ≥ n²/r.
  const int rank = GENERATE(1, 2, 3, 8);
  const auto result = nearest_correlation(MatrixXd::Identity(8, 8), rank);
  CHECK(result.converged());
  CHECK(result.residual == Approx(std::sqrt(64.0 / rank - 8)).margin(1e-7));
}

TEST_CASE("rank 1 has the best of all signs, with weights, missing and fixed entries") {
  const int seed = GENERATE(range(1, 31)), n = 3 + seed % 8;
  MatrixXd c = random_estimates(n, seed), h = MatrixXd::Ones(n, n);
  MatrixXd fixed = MatrixXd::Constant(n, n, missing);
  if (seed % 2 == 0) h = (3 * random_symmetric(n, seed + 50)).array().exp();
  if (seed % 3 == 0) fixed(0, 1) = -1, fixed(2, 1) = 1;
  if (seed % 5 == 0) h(0, 2) = h(2, 0) = 0;
  double least = HUGE_VAL;
  for (int bits = 0; bits < 1 << n; ++bits) {
    const auto x = MatrixXd::NullaryExpr(n, n, [&](Eigen::Index i, Eigen::Index j) {
      return (bits >> i & 1) == (bits >> j & 1) ? 1.0 : -1.0;
    });
    if (!((x - fixed).array().abs() > 0).any())
      least = std::min(least, h.cwiseProduct(x - c).norm());
  }
  if (seed % 5 == 0) c(0, 2) = c(2, 0) = missing, h(0, 2) = h(2, 0) = 1;
  const auto result = nearest_correlation(c, 1, {.weights = h, .fixed = fixed});
  CHECK((result.converged() && result.violation == 0));
  CHECK(result.residual == Approx(least).epsilon(1e-12));
  fixed(0, 1) = fixed(1, 2) = fixed(2, 1) = fixed(0, 2) = -1;
  CHECK(nearest_correlation(c, 1, {.fixed = fixed}).status == Status::stalled);
}

TEST_CASE("rank 1 finds the best signs of a large matrix, which are those of its blocks") {
  const int size = 10, blocks = 6, seed = GENERATE(1, 2, 3);
  MatrixXd c = MatrixXd::Constant(size * blocks, size * blocks, missing), h = c;
  double squares = 0;
  for (int b = 0; b < blocks; ++b) {
    const MatrixXd block = random_estimates(size, 10 * seed + b);
    MatrixXd weights = MatrixXd::Ones(size, size);
    if (seed == 3) weights(0, 1) = weights(1, 0) = 1e6;
    const auto part = Eigen::seqN(b, size, blocks);
    c(part, part) = block, h(part, part) = weights;
    if (seed == 3) c(b, b + blocks) = c(b + blocks, b) = 1;
    squares += std::pow(nearest_correlation(c(part, part), 1, {.weights = weights}).residual, 2);
  }
  CHECK(nearest_correlation(c, 1, {.weights = h}).residual ==
        Approx(std::sqrt(squares)).epsilon(1e-10));
}

TEST_CASE("principal components that are a saddle point are left") {
  // Groups of equal variables start equal and stay so. For C = I, Welch's bound is the minimum.
  const int n = 400, rank = 3;  // too large for random starts
  MatrixXd c = MatrixXd::Identity(n, n);
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
      if (i != j && std::min(i % 4, 2) == std::min(j % 4, 2)) c(i, j) = 1e-6;
  const auto result = nearest_correlation(c, rank);
  CHECK(result.converged());
  CHECK(result.residual == Approx(std::sqrt(1.0 * n * n / rank - n)));
}

TEST_CASE("a start that lacks rank gains it") {
  const int rank = GENERATE(2, 6);
  MatrixXd start = MatrixXd::Zero(rank, 6);
  start.row(0).setOnes();
  const auto result = nearest_correlation(MatrixXd::Identity(6, 6), rank, {.start = start});
  CHECK(result.converged());
  CHECK(result.residual == Approx(std::sqrt(36.0 / rank - 6)).margin(1e-6));  // Welch's bound
}

TEST_CASE("missing entries of a low-rank matrix are recovered") {
  const MatrixXd whole = random_correlation(30, 3, 1), dice = random_symmetric(30, 2);
  const MatrixXd holed = (dice.array() > 0.5).select(missing, whole);
  CHECK((nearest_correlation(holed, 3).matrix() - whole).norm() < 1e-4);

  MatrixXd spoiled = (dice.array() > 0.5).select(9, whole);
  spoiled.diagonal().setOnes();
  const MatrixXd weights = (dice.array() <= 0.5).cast<double>();
  CHECK((nearest_correlation(spoiled, 3, {.weights = weights}).matrix() - whole).norm() < 1e-4);

  MatrixXd triangle = whole;
  triangle.triangularView<Eigen::Upper>().setConstant(missing);
  CHECK((nearest_correlation(triangle, 3).matrix() - whole).norm() < 1e-6);
}

TEST_CASE("a fixed entry gives the closed form") {
  // With X₁₂ = q, the others are equal, and reach at most √((1 + q)/2).
  const double q = GENERATE(0.0, -0.6, 0.5, 1.0);
  MatrixXd fixed = MatrixXd::Constant(3, 3, missing);
  fixed(0, 1) = q;
  const auto result = nearest_correlation(MatrixXd::Ones(3, 3), GENERATE(2, 3), {.fixed = fixed});
  CHECK(result.converged());
  CHECK(std::abs(result.matrix()(0, 1) - q) <= 3e-8);
  CHECK(result.matrix()(0, 2) == Approx(std::sqrt((1 + q) / 2)).epsilon(1e-6));
}

TEST_CASE("many fixed entries are met, and impossible ones are reported") {
  MatrixXd fixed = MatrixXd::Constant(40, 40, missing);
  for (int i = 0; i < 30; ++i) fixed(i + 7, i) = 0.1;
  const auto met = nearest_correlation(example_3(40), 5, {.fixed = fixed});
  CHECK(met.converged());
  CHECK((met.matrix().diagonal(-7).head(30).array() - 0.1).abs().sum() <= 3e-8);

  const auto impossible = nearest_correlation(example_3(3), 2, {.fixed = MatrixXd::Identity(3, 3)});
  CHECK(impossible.status == Status::stalled);
  CHECK(impossible.violation > 0.5);
}

TEST_CASE("a valid matrix comes back bit for bit, even if it is singular") {
  const MatrixXd c = GENERATE(as<MatrixXd>(), MatrixXd::Ones(2, 2),
                              MatrixXd{{1, -1, 0.3}, {-1, 1, -0.3}, {0.3, -0.3, 1}}, example_3(7));
  const auto result = nearest_correlation(c, c.rows());
  CHECK((result.converged() && result.residual == 0 && result.matrix() == c));
}

TEST_CASE("a very heavy weight acts as a fixed entry") {
  // The closed form of the test above, for q = 0.
  MatrixXd c = MatrixXd::Ones(3, 3), h = c;
  c(0, 1) = c(1, 0) = 0;
  h(0, 1) = h(1, 0) = GENERATE(1e4, 1e6, 1e8);
  const double unit = GENERATE(1e-8, 1.0);
  const auto result = nearest_correlation(c, GENERATE(2, 3), {.weights = unit * h});
  CHECK(result.converged());
  CHECK(result.residual / unit == Approx(2 - std::sqrt(2)).epsilon(1e-6));
}

TEST_CASE("weights that span 1e8 reach a planted minimum") {
  // X is the minimum if H²∘(X − C) is, off the diagonal, a positive semidefinite Z with ZX = 0.
  const int n = GENERATE(8, 25), seed = GENERATE(1, 2, 3);
  const MatrixXd v = random_matrix<double>(n / 2, n, seed).colwise().normalized();
  const MatrixXd x = v.transpose() * v;
  const MatrixXd kernel = EigenAlgebra<double>::diagonalize(x).vectors.leftCols(n - n / 2);
  const MatrixXd z = kernel * kernel.transpose();
  const MatrixXd h = random_symmetric(n, seed + 5).unaryExpr([](double r) {
    return std::pow(1e8, std::clamp(r / 2, 0.0, 1.0));
  });
  MatrixXd c = x - z.cwiseQuotient(h.cwiseAbs2());
  c.diagonal().setOnes();
  const auto result = nearest_correlation(c, n, {.weights = h});
  CAPTURE(n, seed, result.message(), result.evaluations);
  CHECK(result.converged());
  CHECK(result.residual == Approx(h.cwiseProduct(x - c).norm()).epsilon(1e-6));
}

TEST_CASE("a least eigenvalue and covariances give the closed form") {
  // Equal correlations q have the least eigenvalue 1 + (n − 1)q.
  const double delta = GENERATE(1e-10, 0.1);
  const Eigen::Vector4d deviations(1e-3, 1, 20, 300);
  MatrixXd c = MatrixXd::Constant(4, 4, -0.7), nearest = MatrixXd::Constant(4, 4, (delta - 1) / 3);
  c.diagonal().setOnes();
  nearest.diagonal().setOnes();
  const auto result = nearest_correlation(c, 4, {.least_eigenvalue = delta});
  CHECK(result.converged());
  CHECK((result.matrix() - nearest).norm() < 1e-7);
  CHECK(result.residual == Approx((nearest - c).norm()));
  CHECK(result.matrix().llt().info() == Eigen::Success);

  const MatrixXd units = deviations * deviations.transpose();
  const auto scaled = nearest_correlation(c.cwiseProduct(units), 4,
                                          {.least_eigenvalue = delta, .covariance = true});
  CHECK((scaled.matrix().cwiseQuotient(units) - nearest).norm() < 1e-7);
  CHECK_THROWS_WITH(nearest_correlation(c, 3, {.least_eigenvalue = delta}),
                    Catch::Contains("full rank"));
}

TEST_CASE("bad correlation problems throw") {
  using Catch::Contains;
  const MatrixXd c = example_3(4);
  MatrixXd lopsided = c;
  lopsided(2, 1) = 0;
  CHECK_THROWS_WITH(nearest_correlation(lopsided, 2), Contains("not symmetric: entry (2, 1)"));
  CHECK_THROWS_WITH(nearest_correlation(MatrixXd::Ones(2, 3), 1), Contains("square"));
  CHECK_THROWS_WITH(nearest_correlation(c * HUGE_VAL, 1), Contains("not finite"));
  CHECK_THROWS_WITH(nearest_correlation(c, 1, {.weights = c * 1e200}), Contains("too large"));
  CHECK_THROWS_WITH(nearest_correlation(MatrixXd{{4, 1.2}, {1.2, 9}}, 2), Contains("covariance"));
  CHECK_THROWS_WITH(nearest_correlation(c / 100, 2), Contains("ones on its diagonal"));
  CHECK_THROWS_WITH(nearest_correlation(MatrixXd{{1, 30}, {30, 1}}, 2), Contains("[-1, 1]"));
  CHECK_THROWS_WITH(nearest_correlation(c, GENERATE(0, 5)), Contains("rank"));
  CHECK_THROWS_WITH(nearest_correlation(c, 2, {.weights = -c}), Contains("negative"));
  CHECK_THROWS_WITH(nearest_correlation(c, 2, {.weights = example_3(3)}), Contains("size"));
  CHECK_THROWS_WITH(nearest_correlation(c, 2, {.fixed = 2 * c}), Contains("[-1, 1]"));
  CHECK_THROWS_WITH(nearest_correlation(c, 2, {.start = c}), Contains("start"));
}

}  // namespace correlation_test
