#include "catch.hpp"

#include "orthowave/energy/atomic/harmonics.hpp"
#include "orthowave/energy/coulomb/coulomb.hpp"
#include "orthowave/energy/terms/ewald.hpp"
#include "orthowave/energy/xc/gga_table.hpp"
#include "orthowave/energy/xc/lda_table.hpp"
#include "orthowave/structure/error.hpp"
#include "support.hpp"

namespace orthowave::detail {

TEST_CASE("Ewald's sum gives the Madelung constants") {
  const Cell fcc(Matrix3{{0, 1, 1}, {1, 0, 1}, {1, 1, 0}});
  const Structure rock_salt{fcc, {{11, Vector3(0.3, 0, 0)}, {17, Vector3(-2.7, 4, 0)}}};
  CHECK(ion_repulsion(rock_salt, Eigen::Array2d(1, -1), Model()).energy ==
        Approx(-1.747564594633).epsilon(1e-12));
  const Structure simple_cubic{Cell(), {{1}}};
  CHECK(ion_repulsion(simple_cubic, Eigen::ArrayXd::Ones(1), Model()).energy ==
        Approx(-2.837297479481 / 2).epsilon(1e-12));
}

TEST_CASE("an isolated Gaussian charge has the energy 1/(2√π·s) in any cell") {
  const Cell cell(Matrix3{{15, 2, 0}, {0, 16, 1}, {1, 0, 17}});
  const Vector3 centre(1, -2, 0.5);
  const Grid grid{cell, default_grid(cell, 5)};
  const Field density = Field::NullaryExpr(grid.size(), [&](Index i) {
    const double r2 = cell.wrapped(cell.vectors() * grid.fractional(i) - centre).squaredNorm();
    return std::exp(-r2 / 2) / std::pow(2 * pi, 1.5);
  });
  const FieldBasis basis(grid, 5);
  Field potential = 0 * density;
  CHECK(Coulomb(basis, {cell, {{1, centre}}}, {.boundary = Boundary::isolated})
            .add_potential(density, potential) == Approx(1 / (2 * std::sqrt(pi))).epsilon(1e-7));
}

TEST_CASE("the harmonics obey the addition theorem") {
  std::srand(3);
  Eigen::Matrix3Xd q = Eigen::Matrix3Xd::Random(3, 2);
  q.colwise().normalize();
  for (int l = 0; l <= 6; ++l) {
    const double sum = solid_harmonics(6, q).middleCols(l * l, 2 * l + 1).colwise().prod().sum();
    CHECK(sum ==
          Approx((2 * l + 1) / (4 * pi) * std::legendre(l, q.col(0).dot(q.col(1)))).epsilon(1e-12));
  }
}

TEST_CASE("the harmonics are orthonormal under a rule of twice their degree") {
  const SphereRule rule(12);
  const Eigen::MatrixXd y = solid_harmonics(6, rule.directions).colwise() * rule.weights.sqrt();
  CHECK(y.transpose().lazyProduct(y).isIdentity(1e-12));
}

TEST_CASE("the form factor of rˡ·exp(−r²/2) is (2π)^1.5·exp(−q²/2)") {
  const int l = GENERATE(0, 1, 2, 3);
  const FormFactor form(test::gaussian(l, 1), 6);
  for (const double q : {0.0, 0.013, 0.77, 2.5, 5.99}) {
    const double exact = std::pow(2 * pi, 1.5) * std::exp(-q * q / 2);
    CHECK(form(q).value == Approx(exact).margin(1e-9).epsilon(0));
    CHECK(form(q).slope == Approx(-q * exact).margin(1e-7).epsilon(0));
  }
}

TEST_CASE("the table of LDA exchange follows −(3ρ/π)^(1/3)") {
  const LdaTable table(Functional("lda_x", 1));
  for (int step = 0; step < 100; ++step) {
    const double density = 1e-10 * std::pow(1.31, step);
    double potential = 0;
    const double energy = table.add_potential(density, potential);
    CHECK(potential == Approx(-std::cbrt(3 * density / pi)).epsilon(3e-7));
    CHECK(energy == Approx(-0.75 * density * std::cbrt(3 * density / pi)).epsilon(3e-7));
  }
}

TEST_CASE("the table of PBE exchange follows its enhancement factor") {
  const GgaTable table(Functional("gga_x_pbe", 1));
  const auto exact = [](double rho, double sigma) {
    const double s2 = sigma / (4 * std::pow(3 * pi * pi * rho, 2.0 / 3) * rho * rho);
    return -0.75 * rho * std::cbrt(3 * rho / pi) *
           (1.804 - 0.804 / (1 + 0.2195149727645171 * s2 / 0.804));
  };
  for (int step = 0; step < 100; ++step) {
    const double rho = 1e-5 * std::pow(1.15, step);
    const double sigma = rho * rho * (0.1 + step % 17);
    const GgaTable::Point point = table(rho, sigma);
    CHECK(point.energy == Approx(exact(rho, sigma)).epsilon(2e-6));
    CHECK(rho * point.by_rho == Approx(test::derivative([&](double t) {
                                  return exact(rho * (1 + t), sigma);
                                })).epsilon(1e-5));
    CHECK(sigma * point.by_sigma == Approx(test::derivative([&](double t) {
                                      return exact(rho, sigma * (1 + t));
                                    })).epsilon(1e-4));
  }
}

TEST_CASE("other kinds of functional are refused by name") {
  CHECK_THROWS_WITH(Functional("mgga_x_br89", 1), Catch::Contains("a meta-GGA of the Laplacian"));
  CHECK_THROWS_WITH(Functional("lda_x+gga_x_lb", 1), Catch::Contains("without an energy"));
  CHECK_THROWS_AS(Functional("lda_x+", 1), InputError);
}

}  // namespace orthowave::detail
