// Points that look like minima and are not: saddles, and those that a metric disguises.
#include "orthowave/stiefel/curvature.hpp"
#include "orthowave/stiefel/manifolds/euclidean.hpp"
#include "orthowave/stiefel/manifolds/generalized.hpp"
#include "orthowave/stiefel/manifolds/product.hpp"
#include "orthowave/stiefel/manifolds/rank_two.hpp"
#include "orthowave/stiefel/manifolds/spheres.hpp"
#include "orthowave/stiefel/manifolds/unitary.hpp"
#include "stiefel/support.hpp"

namespace stiefel_test {
namespace {

/// tr XᵀAXW
Objective<double> quadratic(const Real& a, const Real& w) {
  return [=](const Real& x, Real& gradient) {
    gradient = 2 * times(times(a, x), w);
    return dot(x, gradient) / 2;
  };
}

Real counting(int n) { return Eigen::VectorXd::LinSpaced(n, 1, n).asDiagonal(); }
Real unit(int n) { return Real::Identity(n, n); }

}  // namespace

// Turning e_j into e_i changes tr XᵀAX by (a_i − a_j)·t², for a step of length t.
TEST_CASE("the lowest curvature is twice the difference of two levels") {
  const Objective<double> trace = quadratic(counting(20), unit(2));
  const Real lowest = unit(20).leftCols(2), higher = unit(20).middleCols(2, 2);
  const auto near = [](double value) { return Approx(value).margin(1e-3); };
  CHECK(lowest_curvature(trace, higher).value == near(-6));
  CHECK(std::abs(lowest_curvature(trace, higher).direction(0, 1)) == near(1));
  CHECK(lowest_curvature(trace, lowest).value == near(0));  // a rotation among the columns
  CHECK(lowest_curvature(Stiefel<double>({.rotation_invariant = true}), trace, lowest).value ==
        near(2));
  CHECK(lowest_curvature(Stiefel<double>({.rho = 2}), trace, higher).value == near(-6));
  CHECK(lowest_curvature(Spheres<double>(), trace, lowest).value == near(-2));
  CHECK(lowest_curvature(Euclidean<double>(), trace, Real::Zero(20, 2)).value == near(2));
  CHECK(lowest_curvature(GeneralizedStiefel<double>(Real(4 * unit(20)), unit(2)), trace, higher)
            .value == near(-6));
  CHECK(lowest_curvature(brockett<Complex>(), Matrix<Complex>(unit(9).col(2))).value == near(-4));
  // Both columns turn, so the step has the length √2·t.
  CHECK(lowest_curvature(Unitary<double>(), quadratic(counting(2), counting(2)), unit(2)).value ==
        near(-1));
}

TEST_CASE("a preconditioner shortens the search for the curvature") {
  const Objective<double> trace = quadratic(counting(500), unit(1));
  const Real x = unit(500).col(1);
  const auto divide = [](const Real&, const Real& in, Real& out) {
    for (int i = 0; i < in.rows(); ++i) out.row(i) = in.row(i) / (i + 1);
  };
  const auto plain = lowest_curvature(trace, x),
             helped = lowest_curvature(trace, x, {}, {.preconditioner = divide});
  CHECK((plain.converged && helped.converged));
  CHECK(helped.value == Approx(-2).margin(1e-3));
  CHECK(helped.evaluations < plain.evaluations / 3);
}

TEST_CASE("a run leaves a stationary start, on each manifold and at any scale") {
  const double scale = GENERATE(1e-12, 1.0, 1e12);
  const Options options{.step_rule = GENERATE(StepRule::alternating, StepRule::lbfgs),
                        .escape_saddles = GENERATE(as<std::optional<bool>>(), std::nullopt, true)};
  const Objective<double> trace = quadratic(scale * counting(20), unit(2));
  const Real saddle = unit(20).middleCols(GENERATE(1, 18), 2);
  const auto judge = [&](const auto& result, double minimum) {
    CHECK(result.converged());
    CHECK(result.value / scale == Approx(minimum));
    if (options.escape_saddles) CHECK(result.curvature.value() / scale > -1e-2);
  };
  CHECK(minimize(trace, saddle, {.escape_saddles = false}).value / scale > 4.9);
  judge(minimize(trace, saddle, options), 3);
  judge(minimize(Spheres<double>(), trace, saddle, options), 2);
  judge(minimize(GeneralizedStiefel<double>(Real(unit(20) / 2), unit(2)), trace, saddle, options),
        6);
  judge(minimize(Unitary<double>(), quadratic(scale * counting(3), counting(3)), unit(3), options),
        10);
  const auto both = [&](const std::vector<Real>& x, std::vector<Real>& gradient) {
    return trace(x[0], gradient[0]) + trace(x[1], gradient[1]);
  };
  judge(minimize(Product(std::vector<Stiefel<double>>(2)), both, {saddle, saddle}, options), 6);
}

TEST_CASE("a start that lacks a level finds it, however stiff the problem and whatever the test") {
  const int n = 40, seed = GENERATE(range(1, 6));
  const auto rule = GENERATE(StepRule::alternating, StepRule::lbfgs);
  const bool is_stationary = GENERATE(false, true), is_absolute = GENERATE(false, true);
  Real a = counting(n),
       start = is_stationary ? unit(n).middleCols(seed, 3) : random_matrix<double>(n, 3, seed);
  a(n - 1, n - 1) = GENERATE(40, 1e7);
  start.row(seed % 3 * !is_stationary).setZero();
  CAPTURE(seed, rule, is_stationary, is_absolute, a(n - 1, n - 1));
  Options options{.step_rule = rule};
  if (is_absolute) options.tolerance = 0, options.absolute_tolerance = 1e-4;
  if (is_absolute && a(n - 1, n - 1) > n) return;  // only a relative test sees stiffness
  const auto result = minimize(quadratic(a, unit(3)), start, options);
  CHECK((result.converged() && result.value == Approx(6)));
  CHECK(minimize(RankTwoStiefel<double>(), quadratic(counting(n), unit(3)), start).value ==
        Approx(6));
}

TEST_CASE("a saddle point is left whose curvature turns negative only at the end of the way") {
  // Rosenbrock's valley, and k·z² + z⁴ with k = 50(1 − x)² − ½. At x = 1 that has the least −1/16.
  const Objective<double> valley = [](const Real& v, Real& gradient) {
    const double off = v(1) - v(0) * v(0), rest = 1 - v(0), z = v(2), k = 50 * rest * rest - 0.5;
    gradient << -400 * off * v(0) - 2 * rest - 100 * rest * z * z, 200 * off,
        2 * k * z + 4 * z * z * z;
    return 100 * off * off + rest * rest + k * z * z + z * z * z * z;
  };
  const Real start = Eigen::Vector3d(-1.2, 0.2 * GENERATE(range(-10, 10)), 0);
  const auto result = minimize(Euclidean<double>(), valley, start,
                               {.step_rule = GENERATE(StepRule::alternating, StepRule::lbfgs)});
  CHECK((result.converged() && result.value == Approx(-1.0 / 16)));
}

TEST_CASE("a flat maximum, a narrow one and one beside a wall are left") {
  const auto least = [](double at, const std::function<Complex(Complex)>& f) {
    const Objective<double> by_complex_step = [&](const Real& x, Real& gradient) {
      gradient(0) = 1e100 * f({x(0), 1e-100}).imag();
      return f(x(0)).imag() == 0 ? f(x(0)).real() : std::nan("");
    };
    const auto result = minimize(Euclidean<double>(), by_complex_step, Real::Constant(1, 1, at));
    CHECK(result.converged());
    return result.value;
  };
  CHECK(least(0, [](Complex x) { return x * x * x * x * (x * x - 1.5); }) == Approx(-0.5));
  CHECK(least(1e3, [](Complex x) {
          return (x - 1e3) * (x - 1e3) * ((x - 1e3) * (x - 1e3) - 2.0);
        }) == Approx(-1));
  // With u = 1 − 100(x − 1)² > 0, this is 2u − ln u, which is least at u = ½.
  CHECK(least(1, [](Complex x) {
          const Complex u = 1.0 - 100.0 * (x - 1.0) * (x - 1.0);
          return 2.0 * u - std::log(u);
        }) == Approx(1 + std::log(2)));
}

TEST_CASE("a minimum comes back as it is, and an unchecked point is not called one") {
  const Objective<double> trace = quadratic(counting(20), unit(2));
  const Real lowest = unit(20).leftCols(2), highest = unit(20).rightCols(2);
  const auto again = minimize(trace, lowest);
  CHECK((again.converged() && again.x == lowest));
  const auto constant = minimize(quadratic(counting(3) - 2 * unit(3), unit(3)), unit(3));
  CHECK((constant.converged() && constant.x == unit(3)));
  for (const int limit : {0, 1, 3}) {
    const auto cut = minimize(trace, highest, {.max_iterations = limit});
    CHECK((cut.status == Status::iteration_limit && cut.iterations == limit));
  }
  const Objective<double> without_gradient = [](const Real& x, Real&) { return x.sum(); };
  CHECK(minimize(without_gradient, lowest).status == Status::line_search_failed);
}

TEST_CASE("random starts pay little for the escape") {
  const auto rule = GENERATE(StepRule::alternating, StepRule::lbfgs);
  const int n = GENERATE(10, 60);
  int usual = 0, plain = 0;
  for (int seed = 1; seed <= 20; ++seed) {
    const Real start = random_point<double>(n, 3, seed);
    usual += minimize(brockett<double>(), start, {.step_rule = rule}).evaluations;
    plain += minimize(brockett<double>(), start, {.step_rule = rule, .escape_saddles = false})
                 .evaluations;
  }
  CHECK(usual < 1.2 * plain);
}

TEST_CASE("under a badly scaled H and K, the minimum is found and no other point is claimed") {
  const double least = GENERATE(1e-2, 1e-4, 1e-7, 1e-10), least_k = GENERATE(1.0, 1e-6);
  const bool is_graded = GENERATE(false, true), is_turned = GENERATE(false, true);
  const double size = GENERATE(1e-8, 1e8);
  const int seed = GENERATE(1, 2), n = 20;
  CAPTURE(least, least_k, is_graded, is_turned, size, seed);
  // With H = RᵀR and A = RᵀMR, the problem is that of M, whose eigenvalues are 1 … n.
  Eigen::VectorXd roots(n);
  for (int i = 0; i < n; ++i)
    roots[i] = std::sqrt(size * std::pow(least, is_graded ? 1 - i / (n - 1.0) : i == 0));
  const Real r = roots.asDiagonal() * (is_turned ? random_point<double>(n, n, 7) : unit(n));
  const Real q = seed == 1 ? unit(n) : random_point<double>(n, n, 8), qr = times(q, r);
  const Real h = overlap(r, r), a = overlap(qr, times(counting(n), qr));
  const Real k = Eigen::Vector2d(least_k, 1).asDiagonal(),
             w = Eigen::Vector2d(1 / least_k, 1).asDiagonal();

  const auto result =
      minimize(GeneralizedStiefel<double>(h, k), quadratic(a, w), random_point<double>(n, 2, seed));
  CAPTURE(result.message(), result.iterations);
  CHECK(result.converged());
  CHECK(result.value == Approx(3).epsilon(1e-4));
  CHECK(times(k, result.multipliers).trace() == Approx(6).epsilon(1e-3));  // tr XᵀG
}

TEST_CASE("a metric that is singular where F is steep keeps the Euclidean one") {
  Real h = unit(20);
  h(0, 0) = GENERATE(0.0, 1e-12, 1e-4);
  const auto result = minimize(GeneralizedStiefel<double>(h, unit(2)),
                               quadratic(counting(20), unit(2)), random_point<double>(20, 2, 1));
  CHECK((result.converged() && result.value == Approx(2 + 3)));
}

TEST_CASE("directions of rank 2 end on no saddle point") {
  for (int seed = 1; seed <= 40; ++seed)
    CHECK(minimize(RankTwoStiefel<double>(), brockett<double>(), random_point<double>(12, 6, seed))
              .value == Approx(brockett_minimum(6)));
}

TEST_CASE("directions of rank 2r follow (3.11), and take fewer steps as r grows") {
  const Real x = random_point<double>(9, 4, 1), g = random_matrix<double>(9, 4, 2);
  const Matrix<Complex> z = random_point<Complex>(9, 4, 1);
  CHECK(Stiefel<Complex>().feasibility(
            Path(RankTwoStiefel<Complex>(3), z, random_matrix<Complex>(9, 4, 2))(0.7)) < 1e-13);
  Path path(RankTwoStiefel<double>(2), x, g);
  CHECK(-dot(g, path.direction()) == Approx(path.slope));
  Path general(Stiefel<double>(), x, g);
  general.aim(path.direction());
  CHECK(distance(general(0.7), path(0.7)) < 1e-7);

  const auto steps = [](int r) {
    const auto result =
        minimize(RankTwoStiefel<double>(r), brockett<double>(), random_point<double>(12, 6, 1));
    CHECK(result.value == Approx(brockett_minimum(6)));
    return result.iterations;
  };
  CHECK(steps(6) < steps(1));
}

}  // namespace stiefel_test
