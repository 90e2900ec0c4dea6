#include "orthowave/stiefel/curves/cayley.hpp"
#include "orthowave/stiefel/curves/geodesic.hpp"
#include "orthowave/stiefel/curves/projection.hpp"
#include "stiefel/support.hpp"

namespace stiefel_test {
namespace {

/// Any curve behind one type, so that each test below is compiled once for each scalar.
template <class Scalar>
class AnyCurve {
 public:
  using Algebra = EigenAlgebra<Scalar>;
  using Dense = Matrix<Scalar>;

  template <class Curve>
  AnyCurve(const char* label, Curve curve) : name(label) {
    const auto shared = std::make_shared<Curve>(std::move(curve));
    prepare = [shared](const Algebra& a, const Tangent<Scalar>& t) { shared->prepare(a, t); };
    at = [shared](const Algebra& a, const Tangent<Scalar>& t, double tau, Dense& scratch,
                  Dense& y) { shared->at(a, t, tau, scratch, y); };
  }

  std::string name;
  std::function<void(const Algebra&, const Tangent<Scalar>&)> prepare;
  std::function<void(const Algebra&, const Tangent<Scalar>&, double, Dense&, Dense&)> at;
};

template <class Scalar>
using AnyStiefel = Stiefel<Scalar, AnyCurve<Scalar>>;

template <class Scalar>
Matrix<Scalar> some_parameter(const Tangent<Scalar>& tangent) {
  return random_matrix<Scalar>(tangent.x.cols(), tangent.x.cols(), 77);
}

template <class Scalar>
std::vector<AnyCurve<Scalar>> all_curves() {
  return {{"(3.11) g1", JiangDai<Scalar>()},
          {"(3.11) g2", JiangDai<Scalar>(g2)},
          {"(3.11) own g", JiangDai<Scalar>([](double tau) { return std::tanh(tau) / 2; })},
          {"(2.1)", Geodesic<Scalar>()},
          {"(2.2)", Cayley<Scalar>()},
          {"(2.3)", WenYin<Scalar>()},
          {"(2.5)", gradient_projection<Scalar>()},
          {"(2.6)", Polar<Scalar>()},
          {"(2.7)", Qr<Scalar>()},
          {"(8.2)", Geodesic<Scalar>(some_parameter<Scalar>)},
          {"(8.3)", Polar<Scalar>(some_parameter<Scalar>)},
          {"(8.4)", Qr<Scalar>(some_parameter<Scalar>)}};
}

/// A point with a gradient, and the paper's quantities there, from their definitions.
template <class Scalar>
struct Sample {
  using Dense = Matrix<Scalar>;

  Sample(int n, int p, double its_rho)
      : rho(its_rho), x(random_point<Scalar>(n, p, n)), g(random_matrix<Scalar>(n, p, 100 + p)) {
    d = g - times<Scalar>(x, 2 * rho * overlap(g, x) + (1 - 2 * rho) * overlap(x, g));  // (3.12)
    w = times(x, overlap(x, d)) - d;
  }

  Path<AnyStiefel<Scalar>> along(const std::string& name) const {
    for (const auto& curve : all_curves<Scalar>()) {
      if (curve.name == name) return {AnyStiefel<Scalar>({.rho = rho}, curve), x, g};
    }
    throw std::out_of_range(name);
  }

  double rho;
  Dense x, g, d, w;
};

}  // namespace

TEMPLATE_TEST_CASE("every curve stays feasible and leaves along −D", "", double, Complex) {
  const auto shape = GENERATE(std::pair{9, 1}, std::pair{12, 4}, std::pair{7, 5}, std::pair{5, 5});
  const Sample<TestType> s(shape.first, shape.second, GENERATE(0.25, 0.5, 1.7));
  for (const auto& curve : all_curves<TestType>()) {
    CAPTURE(curve.name, shape.first, shape.second, s.rho);
    auto path = s.along(curve.name);
    CHECK(distance(path(0), s.x) < 1e-14);
    for (const double tau : {1e-9, 0.03, 0.4, 2.0})
      CHECK(path.manifold.feasibility(path(tau)) < 1e-12);
    CHECK(distance(path.direction(), s.d) < 1e-7);
    CHECK(path.slope == Approx(-dot(s.g, s.d)).epsilon(1e-12));

    // Any other direction is projected on the tangent space.
    const auto e = random_matrix<TestType>(shape.first, shape.second, 50);
    const Matrix<TestType> tangent = e - times(s.x, detail::hermitian_part(overlap(s.x, e)));
    path.aim(e);
    CHECK(distance(path.direction(), tangent) < 1e-7);
    CHECK(path.slope == Approx(-dot(s.g, tangent)).epsilon(1e-11));
  }
}

TEMPLATE_TEST_CASE("Lemma 3.1: descent, a new subspace, and a bound on cond J", "", double,
                   Complex) {
  using Dense = Matrix<TestType>;
  const Sample<TestType> s(GENERATE(8, 20), 4, GENERATE(0.1, 0.25, 0.5, 3.0));
  auto path = s.along("(3.11) g1");
  const Dense canonical = s.g - times(s.x, overlap(s.g, s.x));
  CHECK(path.slope <= -std::min(s.rho, 1.0) * canonical.squaredNorm());
  for (const double tau : {0.01, 0.5, 20.0}) {
    const Dense cosines = overlap(s.x, path(tau));
    CHECK(distance(times(s.x, cosines), path(tau)) > 1e-3);
    const Dense inverse_j = (cosines + Dense::Identity(4, 4)) / 2;
    const auto squares = EigenAlgebra<TestType>::diagonalize(overlap(inverse_j, inverse_j)).values;
    CHECK(std::sqrt(squares(3) / squares(0)) <= (5 + tau * tau * s.d.squaredNorm()) / 4);
  }
}

TEMPLATE_TEST_CASE("Proposition 3.1: Cayley, Wen–Yin and (3.11) agree", "", double, Complex) {
  const Sample<TestType> s(10, GENERATE(1, 3, 10), GENERATE(0.25, 0.5));
  for (const double tau : {0.01, 0.5, 5.0}) {
    const auto y = s.along("(3.11) g1")(tau);
    CHECK(distance(s.along("(2.3)")(tau), y) < 1e-12);
    CHECK(distance(s.along("(2.2)")(tau), y) < 1e-12);
  }
}

TEMPLATE_TEST_CASE("the projection-like curves factor their lines", "", double, Complex) {
  using Dense = Matrix<TestType>;
  const Sample<TestType> s(10, 3, 0.25);
  const double tau = 0.1;
  const Dense z = random_matrix<TestType>(3, 3, 77);
  Dense upper = z.template triangularView<Eigen::StrictlyUpper>();
  upper.diagonal() = z.diagonal().real().template cast<TestType>();

  // C = Y·N, where N = Y*C is positive definite, or upper triangular with a positive diagonal.
  const auto factor = [&](const char* name, const Dense& direction) {
    const Dense c = s.x - tau * direction;
    const Dense y = s.along(name)(tau);
    CHECK(distance(times(y, overlap(y, c)), c) < 1e-13);
    return overlap(y, c);
  };
  for (const Dense& n : {factor("(2.5)", s.g), factor("(2.6)", s.d),
                         factor("(8.3)", s.d + times(s.x, detail::hermitian_part(z)))}) {
    CHECK(detail::skew_part(n).norm() < 1e-13);
    CHECK(EigenAlgebra<TestType>::diagonalize(n).values(0) > 0);
  }
  for (const Dense& n : {factor("(2.7)", s.d), factor("(8.4)", s.d + times(s.x, upper))}) {
    CHECK(std::abs(n(1, 0)) + std::abs(n(2, 0)) + std::abs(n(2, 1)) < 1e-13);
    for (int i = 0; i < 3; ++i) CHECK(std::abs(n(i, i) - std::abs(n(i, i))) < 1e-13);
  }
}

TEST_CASE("the geodesics are (8.2), by Gram–Schmidt and the exponential series") {
  const Sample<double> s(10, 3, 0.5);
  Real q = s.w;
  for (int j = 0; j < 3; ++j) {
    for (int i = 0; i < j; ++i) q.col(j) -= q.col(i).dot(q.col(j)) * q.col(i);
    q.col(j).normalize();
  }
  const Real r = overlap(q, s.w);
  const bool twisted = GENERATE(false, true);
  const Real twist = (twisted ? 1.0 : 0.0) * detail::skew_part(random_matrix<double>(3, 3, 77));
  Real generator(6, 6), basis(10, 6);
  generator << Real(-overlap(s.x, s.d)), Real(-r.transpose()), r, twist;
  basis << s.x, q;
  Real term = Real::Identity(6, 3), sum = term;
  for (int k = 1; k < 40; ++k) sum += term = times<double>(0.3 / k * generator, term);
  CHECK(distance(s.along(twisted ? "(8.2)" : "(2.1)")(0.3), times(basis, sum)) < 1e-13);
}

TEMPLATE_TEST_CASE("the driver reaches the minimum on every curve", "", double, Complex) {
  const auto rule = GENERATE(StepRule::alternating, StepRule::lbfgs);
  for (const auto& curve : all_curves<TestType>()) {
    CAPTURE(curve.name, rule);
    const auto result =
        minimize(AnyStiefel<TestType>({}, curve), brockett<TestType>(),
                 random_point<TestType>(12, 3, 1), {.tolerance = 1e-8, .step_rule = rule});
    CHECK(result.converged());
    CHECK(result.value == Approx(brockett_minimum(3)).epsilon(1e-10));
  }
}

TEST_CASE("with (4.13), no curve drifts from the constraint in 3000 steps") {
  for (const auto& curve : all_curves<double>()) {
    CAPTURE(curve.name);
    AnyStiefel<double> manifold({}, curve);
    Real x = random_point<double>(16, 4, 1);
    double worst = 0;
    for (int step = 0; step < 3000; ++step) {
      x = Path(manifold, x, random_matrix<double>(16, 4, step))(0.05);
      worst = std::max(worst, manifold.feasibility(x));
    }
    CHECK(worst < 1e-13);
  }
}

TEST_CASE("curves refuse bad parameters") {
  CHECK_THROWS_AS(JiangDai<double>([](double tau) { return tau; }), std::invalid_argument);
  const AnyCurve<double> curve("",
                               Polar<double>([](const Tangent<double>&) { return Real(1, 1); }));
  const Sample<double> s(5, 2, 0.25);
  CHECK_THROWS_AS(Path(AnyStiefel<double>({}, curve), s.x, s.g), std::invalid_argument);
}

}  // namespace stiefel_test
