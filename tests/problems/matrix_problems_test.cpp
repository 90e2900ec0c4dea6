#include <Eigen/SparseCore>
#include <complex>
#include <functional>
#include <numbers>
#include "catch.hpp"

#include "orthowave/problems/eigenpairs.hpp"
#include "orthowave/problems/heterogeneous_quadratics.hpp"
#include "orthowave/problems/joint_diagonalization.hpp"
#include "orthowave/problems/procrustes.hpp"
#include "orthowave/stiefel/check_gradient.hpp"
#include "orthowave/stiefel/manifolds/unitary.hpp"

namespace matrix_problems_test {

using namespace orthowave::problems;
using namespace orthowave::stiefel;
using Complex = std::complex<double>;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using ComplexObjective = std::function<double(const MatrixXcd&, MatrixXcd&)>;

Eigen::SparseMatrix<double> tridiagonal(int n, double diagonal, double beside) {
  MatrixXd a = diagonal * MatrixXd::Identity(n, n);
  a.diagonal(1).setConstant(beside);
  a.diagonal(-1).setConstant(beside);
  return a.sparseView();
}

/// Q·Diag(values)·Q*
MatrixXcd with_spectrum(const MatrixXcd& q, const VectorXd& values) {
  const MatrixXcd scaled = q * values.asDiagonal(), inverse = q.adjoint();
  return scaled * inverse;
}

TEST_CASE("both ends of the spectra of sparse finite-element matrices") {
  const int n = 60;
  const auto stiffness = tridiagonal(n, 2, -1), mass = tridiagonal(n, 4, 1);
  const auto extreme = GENERATE(Extreme::lowest, Extreme::highest);
  const auto plain = eigenpairs<double>(stiffness, 4, {.extreme = extreme});
  const auto general = eigenpairs<double>(stiffness, mass, 4, {.extreme = extreme});
  CHECK(plain.converged());
  CHECK(general.converged());
  for (int i = 0; i < 4; ++i) {
    const double cosine =
        std::cos((extreme == Extreme::lowest ? i + 1 : n - i) * std::numbers::pi / (n + 1));
    CHECK(plain.eigenvalues(i) == Approx(2 - 2 * cosine).epsilon(1e-10));
    CHECK(general.eigenvalues(i) == Approx((2 - 2 * cosine) / (4 + 2 * cosine)).epsilon(1e-10));
    const VectorXd x = general.x.col(i);
    CHECK((stiffness * x - general.eigenvalues(i) * (mass * x)).norm() < 1e-7);
  }
}

TEST_CASE("eigenpairs of a dense complex matrix, up to all of them") {
  const VectorXd values = VectorXd::LinSpaced(15, -3, 11);
  const MatrixXcd a = with_spectrum(random_point<Complex>(15, 15, 4), values);
  const int count = GENERATE(1, 4, 15);
  const auto pairs = eigenpairs<Complex>(a, count);
  CHECK(pairs.converged());
  CHECK((pairs.eigenvalues - values.head(count)).norm() < 1e-12);
  const MatrixXcd image = a * pairs.x;
  CHECK((image - pairs.x * pairs.eigenvalues.asDiagonal()).norm() < 1e-6);
  CHECK_THROWS_AS(eigenpairs<Complex>(a, 16), std::invalid_argument);
}

TEST_CASE("Balogh's quadratics reach Σ l_i, also in a rotated complex basis") {
  const VectorXd l = VectorXd::LinSpaced(3, -0.9, -0.1);
  const DiagonalQuadratics diagonal = balogh_quadratics(20, l);
  CHECK(diagonal.diagonals(0, 2) == 41);
  CHECK(minimize(diagonal, random_point<double>(20, 3, 1), {.tolerance = 1e-9}).value ==
        Approx(-1.5).epsilon(1e-10));

  HeterogeneousQuadratics<Complex> rotated;
  for (int i = 0; i < 3; ++i) {
    rotated.matrices.emplace_back(
        with_spectrum(random_point<Complex>(20, 20, 2), diagonal.diagonals.col(i)));
  }
  const MatrixXcd start = random_point<Complex>(20, 3, 1);
  CHECK(check_gradient(ComplexObjective(rotated), start).passed);
  CHECK(minimize(ComplexObjective(rotated), start, {.tolerance = 1e-9}).value ==
        Approx(-1.5).epsilon(1e-10));
}

TEST_CASE("Procrustes recovers a planted solution") {
  const int p = GENERATE(2, 8);
  const MatrixXcd a = random_matrix<Complex>(30, 8, 1), planted = random_point<Complex>(8, p, 2);
  const Procrustes<Complex> problem(a, a * planted);
  CHECK(check_gradient(ComplexObjective(problem), random_point<Complex>(8, p, 3)).passed);
  const auto result = minimize(ComplexObjective(problem), problem.start(), {.tolerance = 1e-9});
  CHECK(result.converged());
  CHECK((result.x - planted).norm() < 1e-6);
  CHECK(Stiefel<Complex>().feasibility(Procrustes<Complex>(a, MatrixXcd::Ones(30, p)).start()) <
        1e-14);
  CHECK_THROWS_AS(Procrustes<Complex>(a, planted), std::invalid_argument);
}

TEST_CASE("the balanced Procrustes problem takes the sign of determinant asked for") {
  // With A = I and B = Diag(3, 2, −s), the best reflection errs by 1 − s there, and the best
  // rotation by 1 + s.
  const double s = GENERATE(1e-6, 0.5);
  const Procrustes<double> problem(MatrixXd::Identity(3, 3),
                                   Eigen::Vector3d(3, 2, -s).asDiagonal());
  for (const auto sign : {Determinant::best, Determinant::negative, Determinant::positive}) {
    const auto result =
        minimize(Unitary<double>(), problem, problem.start(sign), {.tolerance = 1e-9});
    const double last = sign == Determinant::positive ? 1 : -1;
    CHECK(result.x(2, 2) == Approx(last));
    CHECK(result.value == Approx((4 + 1 + std::pow(last + s, 2)) / 2).epsilon(1e-12));
  }
}

TEST_CASE("the polynomial preconditioner finds the same eigenvalues at any scale, in fewer steps") {
  const double scale = GENERATE(1e-60, 1.0, 1e60);
  const int n = 300, count = GENERATE(1, 20);
  const Eigen::SparseMatrix<double> sparse = tridiagonal(n, 2 * scale, -scale);
  const auto plain = minimize(
      Stiefel<double>({.rotation_invariant = true}), RayleighTrace<double>{sparse},
      random_point<double>(n, count, 1),
      {.tolerance = 1e-8, .step_rule = StepRule::lbfgs, .memory = 4, .escape_saddles = false});
  for (const auto& pairs :
       {eigenpairs<double>(sparse, count), eigenpairs<double>(MatrixXd(sparse), count)}) {
    CHECK(pairs.converged());
    CHECK(pairs.evaluations < plain.evaluations / 2);
    CHECK(pairs.eigenvalues[count - 1] / scale ==
          Approx(2 - 2 * std::cos(count * std::numbers::pi / (n + 1))).epsilon(1e-10));
  }
}

TEST_CASE("eigenpairs takes a start, a preconditioner and a callback") {
  const int n = 2000, count = 6;
  int products = 0, seen = 0;
  const VectorXd levels = VectorXd::LinSpaced(n, 1, n).array().pow(1.5);
  const HermitianOperator<double> a(n, [&](const MatrixXd& in, MatrixXd& out) {
    products += static_cast<int>(in.cols());
    out = levels.asDiagonal() * in;
  });
  EigenpairHooks<double> hooks{
      .preconditioner = [&](const MatrixXd& in,
                            MatrixXd& out) { out = levels.cwiseInverse().asDiagonal() * in; },
      .callback = [&](const Progress& now, const auto&...) { return seen = now.iterations, true; }};
  const auto found = eigenpairs(a, count, {}, hooks);
  CHECK(found.converged());
  CHECK((found.eigenvalues - levels.head(count)).norm() < 1e-10);
  CHECK((products < 25 * count && seen == found.iterations));

  hooks.start = MatrixXd::Identity(n, count + 1).rightCols(count);  // a saddle point
  CHECK((eigenpairs(a, count, {}, hooks).eigenvalues - levels.head(count)).norm() < 1e-10);
  hooks.start = random_matrix<double>(n, count, 3);
  hooks.start.row(1).setZero();  // as a symmetry would
  CHECK((eigenpairs(a, count, {}, hooks).eigenvalues - levels.head(count)).norm() < 1e-10);
  CHECK(eigenpairs<double>(MatrixXd(levels.head(30).asDiagonal()), 1, {},
                           {.start = MatrixXd::Identity(30, 2).col(1)})
            .eigenvalues[0] == Approx(1));
  hooks.callback = [](const Progress& now, const auto&...) { return now.iterations < 2; };
  CHECK(eigenpairs(a, count, {}, hooks).status == Status::stopped);
  hooks.start = MatrixXd::Ones(3, 1);
  CHECK_THROWS_AS(eigenpairs(a, count, {}, hooks), std::invalid_argument);
}

TEST_CASE("eigenpairs finds every level that a start of eigenvectors lacks") {
  const int n = 200, count = 4, given = GENERATE(1, 3, 4), first = GENERATE(1, 4, 9, 196);
  const VectorXd levels = VectorXd::LinSpaced(n, 1, n);
  const HermitianOperator<double> a(
      n, [&](const MatrixXd& in, MatrixXd& out) { out = levels.asDiagonal() * in; });
  const EigenpairHooks<double> hooks{.start = MatrixXd::Identity(n, n).middleCols(first, given)};
  CAPTURE(given, first);
  for (const auto& found : {eigenpairs(a, count, {}, hooks),
                            eigenpairs<double>(MatrixXd(levels.asDiagonal()), count, {}, hooks)})
    CHECK((found.converged() && (found.eigenvalues - levels.head(count)).norm() < 1e-8));
}

TEST_CASE("eigenpairs is not misled by a nearly singular B") {
  VectorXd b = VectorXd::Ones(20);
  b[0] = GENERATE(1e-2, 1e-6, 1e-10, 1e-14);
  const MatrixXd a = b.cwiseProduct(VectorXd::LinSpaced(20, 1, 20)).asDiagonal();
  const auto found = eigenpairs<double>(a, MatrixXd(b.asDiagonal()), GENERATE(1, 3));
  CHECK(found.converged());
  CHECK(found.eigenvalues[0] == Approx(1).epsilon(1e-9));
}

TEST_CASE("the ready-made objectives leave a saddle point unasked") {
  const Procrustes<double> problem(MatrixXd::Identity(3, 3), MatrixXd::Identity(3, 1));
  const MatrixXd opposite = -MatrixXd::Identity(3, 1);
  CHECK(minimize(problem, opposite).value < 1e-9);
  CHECK(minimize(problem, opposite, {.escape_saddles = false}).value == Approx(2));
}

TEST_CASE("commuting matrices are diagonalized jointly") {
  const MatrixXcd q = random_point<Complex>(6, 6, 1), start = random_point<Complex>(6, 6, 2);
  const MatrixXd values = random_matrix<double>(6, 4, 3);
  JointDiagonalization<Complex> problem;
  for (int k = 0; k < 4; ++k) problem.matrices.emplace_back(with_spectrum(q, values.col(k)));
  CHECK(check_gradient(ComplexObjective(problem), start).passed);
  const auto result = minimize(Unitary<Complex>(), problem, start, {.tolerance = 1e-9});
  CHECK(result.converged());
  CHECK(result.value == Approx(-values.squaredNorm()).epsilon(1e-12));
}

}  // namespace matrix_problems_test
