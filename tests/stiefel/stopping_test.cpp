// "Converged" means the minimum, whatever the objective's scale and conditioning.
#include "orthowave/stiefel/check_gradient.hpp"
#include "orthowave/stiefel/manifolds/euclidean.hpp"
#include "orthowave/stiefel/manifolds/generalized.hpp"
#include "orthowave/stiefel/manifolds/product.hpp"
#include "orthowave/stiefel/manifolds/rank_two.hpp"
#include "orthowave/stiefel/manifolds/spheres.hpp"
#include "orthowave/stiefel/manifolds/unitary.hpp"
#include "stiefel/support.hpp"

namespace stiefel_test {
namespace {

/// 1, 2, …, n − 1 and then `largest`.
Eigen::VectorXd stiff_spectrum(int n, double largest) {
  Eigen::VectorXd values = Eigen::VectorXd::LinSpaced(n, 1, n);
  values[n - 1] = largest;
  return values;
}

/// Σ_ij a_i·w_j·X_ij²
Objective<double> weighted_trace(const Eigen::VectorXd& a, const Eigen::VectorXd& w) {
  return [=](const Real& x, Real& gradient) {
    gradient = 2 * a.asDiagonal() * x * w.asDiagonal();
    return dot(x, gradient) / 2;
  };
}

Objective<double> trace_of(const Eigen::VectorXd& a, int p) {
  return weighted_trace(a, Eigen::VectorXd::Ones(p));
}

}  // namespace

TEST_CASE("on each manifold, convergence is claimed only at the minimum") {
  const double largest = GENERATE(1e2, 1e4, 1e6, 1e8, 1e11);
  const double scale = GENERATE(1e-16, 1e-4, 1.0, 1e12);
  const auto rule = GENERATE(StepRule::alternating, StepRule::lbfgs);
  const int seed = GENERATE(1, 2);
  CAPTURE(largest, scale, rule, seed);
  const Options options{.step_rule = rule};
  const auto judge = [&](const char* name, const auto& result, double minimum,
                         double solvable = 1e6) {
    CAPTURE(name, result.message(), result.iterations);
    if (largest <= solvable) CHECK(result.converged());
    if (result.converged())
      CHECK(result.value / scale == Approx(minimum).epsilon(1e-5).margin(1e-5));
  };
  const Eigen::VectorXd a = scale * stiff_spectrum(100, largest);
  const Real start = random_point<double>(100, 4, seed);

  judge("Stiefel", minimize(trace_of(a, 4), start, options), 10);
  judge("a minimum of zero", minimize(trace_of(a.array() - scale, 1), start.leftCols(1), options),
        0);
  judge("spheres", minimize(Spheres<double>(), trace_of(a, 4), start, options), 4);

  // With H = Diag(1/i), the generalized eigenvalues are i².
  const Real h = stiff_spectrum(20, 20).cwiseInverse().asDiagonal();
  judge("generalized",
        minimize(GeneralizedStiefel<double>(h, Real::Identity(2, 2)),
                 trace_of(a.tail(20).array() - 80 * scale, 2), start.topLeftCorner(20, 2), options),
        1 + 4, 1e4);

  // The rearrangement inequality gives the last column, which has no weight, to the stiff row.
  const Eigen::VectorXd few = scale * stiff_spectrum(4, largest);
  judge("unitary",
        minimize(Unitary<double>(), weighted_trace(few, Eigen::Vector4d(3, 2, 1, 0)),
                 random_point<double>(4, 4, seed), options),
        3 + 4 + 3, 1e4);
  if (rule != StepRule::lbfgs)
    judge("rank two",
          minimize(RankTwoStiefel<double>(), trace_of(few, 2), random_point<double>(4, 2, seed),
                   options),
          3, 0);

  const Objective<double> bowl = [&](const Real& x, Real& gradient) {
    return trace_of(a, 4)(x - start, gradient) + scale;
  };
  judge("Euclidean", minimize(Euclidean<double>(), bowl, Real::Zero(100, 4), options), 1);

  const auto both = [&](const std::vector<Real>& x, std::vector<Real>& gradient) {
    return trace_of(a, 4)(x[0], gradient[0]) +
           trace_of(scale * stiff_spectrum(100, 100), 4)(x[1], gradient[1]);
  };
  judge("product",
        minimize(Product(std::vector<Stiefel<double>>(2)), both, {start, start}, options), 20);
}

TEST_CASE("a stiff direction off the axes, and a large constant, do not fool the test") {
  const double largest = GENERATE(1e3, 1e6, 1e8), shift = GENERATE(0.0, 1e5);
  const auto rule = GENERATE(StepRule::alternating, StepRule::lbfgs);
  const Real q = random_point<double>(60, 60, 3);
  const Real a = times<double>(
      q * (stiff_spectrum(60, largest).array() + shift).matrix().asDiagonal(), q.transpose());
  const Objective<double> trace = [&](const Real& x, Real& gradient) {
    gradient = 2 * times(a, x);
    return dot(x, gradient) / 2;
  };
  const auto result = minimize(trace, random_point<double>(60, 3, 1), {.step_rule = rule});
  CAPTURE(largest, shift, rule, result.message(), result.iterations);
  if (largest <= 1e6) CHECK(result.converged());
  if (result.converged()) CHECK(result.value - 3 * shift == Approx(6).epsilon(1e-3));
}

TEST_CASE("scaling the objective by a power of two changes no iterate") {
  const auto rule = GENERATE(StepRule::alternating, StepRule::lbfgs);
  const auto run = [&](double scale) {
    return minimize(trace_of(scale * stiff_spectrum(40, 1e3), 3), random_point<double>(40, 3, 1),
                    {.step_rule = rule});
  };
  const auto plain = run(1), scaled = run(std::ldexp(1, GENERATE(-200, -54, 40, 200)));
  CHECK(scaled.evaluations == plain.evaluations);
  CHECK(scaled.x == plain.x);
}

TEST_CASE("the result names its test, and section 6.1's rule is there by name") {
  const Objective<double> trace = trace_of(stiff_spectrum(100, 1e8), 4);
  const Real start = random_point<double>(100, 4, 1);
  const auto published = minimize(trace, start, {.stopping = Stopping::paper});
  const double first = minimize(trace, start, {.max_iterations = 0}).gradient_norm;
  CHECK((published.converged() && published.value > 11));
  if (published.verdict.test == Test::gradient) CHECK(published.verdict.bound == 1e-5 * first);

  const auto coarse = minimize(trace, start, {.absolute_tolerance = 1e3});
  CHECK(coarse.verdict.test == Test::absolute_gradient);
  CHECK(coarse.verdict.measured == coarse.gradient_norm);
  CHECK_THAT(coarse.message(), Catch::Contains("against a bound of 1.0e+03"));

  const auto exact = minimize(brockett<double>(), start, {.tolerance = 1e-30});
  CHECK((exact.converged() && exact.verdict.test == Test::rounding));
  CHECK(minimize(brockett<double>(), exact.x).converged());
}

TEST_CASE("ordinary mistakes in an objective or a start have defined results") {
  const Objective<double> adds = [](const Real& x, Real& gradient) {
    Real own(x.rows(), x.cols());
    const double value = brockett<double>()(x, own);
    gradient += own;
    return value;
  };
  const Real x = random_point<double>(9, 3, 1);
  CHECK(minimize(adds, Real::Identity(9, 3) + x).value == Approx(brockett_minimum(3)));
  CHECK(check_gradient(adds, x.leftCols(2)).passed);

  // NOLINTBEGIN(performance-unnecessary-value-param)
  const auto by_value = [](const Real&, Real) { return 0.0; };
  const auto generic_by_value = [](const auto&, auto) { return 0.0; };
  // NOLINTEND(performance-unnecessary-value-param)
  const auto forwarding = [](const auto&, auto&&) { return 0.0; };
  const auto view = [](const Real&, Eigen::Ref<Real>) { return 0.0; };
  STATIC_REQUIRE(detail::loses_gradient<decltype(by_value), Real>());
  STATIC_REQUIRE(detail::loses_gradient<decltype(generic_by_value), Real>());
  STATIC_REQUIRE(detail::loses_gradient<double (*)(const Real&, const Real&), Real>());
  STATIC_REQUIRE(!detail::loses_gradient<decltype(forwarding), Real>());
  STATIC_REQUIRE(!detail::loses_gradient<decltype(view), Real>());
}

}  // namespace stiefel_test
