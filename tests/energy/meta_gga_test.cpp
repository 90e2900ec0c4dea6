// The vector forms of meta-GGAs against libxc, and the hydrogen atom against closed forms.
#include <random>
#include "catch.hpp"

#include "orthowave/energy/xc/vector_meta.hpp"
#include "orthowave/ground_state/solve.hpp"
#include "orthowave/structure/units.hpp"
#include "support.hpp"

namespace orthowave::detail {

TEST_CASE("the vector forms of meta-GGAs are libxc's") {
  const auto [name, number] = GENERATE(table<std::string, int>({{"mgga_x_tpss", 202},
                                                                {"mgga_c_tpss", 231},
                                                                {"mgga_x_scan", 263},
                                                                {"mgga_c_scan", 267},
                                                                {"mgga_x_r2scan", 497},
                                                                {"mgga_c_r2scan", 498}}));
  const int spins = GENERATE(1, 2);
  CAPTURE(name, spins);
  constexpr int count = 300;
  std::mt19937 random(5);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, std::uniform_real_distribution<>()(random));
  };
  Eigen::ArrayXXd rho(count, spins), sigma(count, 2 * spins - 1), tau(count, spins);
  for (int i = 0; i < count; ++i) {
    for (int s = 0; s < spins; ++s) {
      rho(i, s) = between(2e-4, 10);
      sigma(i, 2 * s) = between(1e-2, 1e3) * std::pow(rho(i, s), 8.0 / 3);
      tau(i, s) = 1.01 * sigma(i, 2 * s) / (8 * rho(i, s)) +
                  between(0.5, 30) * std::pow(rho(i, s), 5.0 / 3);
    }
    if (spins == 2) sigma(i, 1) = (between(1, 2.9) - 2) * std::sqrt(sigma(i, 0) * sigma(i, 2));
  }
  const Functional::Values exact =
      Functional(name, spins)(rho, sigma, tau);  // libxc has all such points
  for (const auto& [add, tolerance] :
       {std::pair{&add_meta_form<double>, 1e-8}, {&add_meta_form<float>, 2e-4}}) {
    Functional::Values found{0 * exact.energy, 0 * rho, 0 * sigma, 0 * tau};
    add(number, 1, rho, sigma, tau, found);
    const Eigen::ArrayXd size = rho.rowwise().sum().pow(4.0 / 3);
    const auto error = [&](const Eigen::ArrayXXd& change) {
      return (change.abs().colwise() / size).maxCoeff();
    };
    CHECK(error(found.energy - exact.energy) < tolerance);
    CHECK(error((found.by_rho - exact.by_rho) * rho) < tolerance);
    CHECK(error((found.by_sigma - exact.by_sigma) * sigma) < tolerance);
    CHECK(error((found.by_tau - exact.by_tau) * tau) < tolerance);
  }
}

TEST_CASE("libxc's meta-GGAs have true and continuous slopes at the bound of one orbital") {
  const int spins = GENERATE(1, 2);
  const double steepness = GENERATE(1e-4, 0.5);  // τ_W/ρ, near an extremum and far from one
  const Functional functional("mgga_x_m06_l+mgga_c_m06_l", spins);
  const auto at = [&](double share, const Vector3& change) {
    const Eigen::ArrayXXd rho = Eigen::ArrayXXd::Constant(1, spins, 0.2);
    const Eigen::ArrayXXd sigma = Eigen::ArrayXXd::Constant(1, 2 * spins - 1, 8 * 0.04 * steepness);
    return functional(rho * (1 + change[0]), sigma * (1 + change[1]),
                      share * steepness * rho * (1 + change[2]));
  };
  for (const double share : {0.7, 1.3}) {
    const Functional::Values values = at(share, Vector3::Zero());
    const Vector3 slopes(0.2 * values.by_rho.sum(), 8 * 0.04 * steepness * values.by_sigma.sum(),
                         share * steepness * 0.2 * values.by_tau.sum());
    for (int i = 0; i < 3; ++i) {
      const auto energy = [&](double h) { return at(share, h * Vector3::Unit(i)).energy[0]; };
      CHECK(slopes[i] == Approx((energy(1e-5) - energy(-1e-5)) / 2e-5).margin(1e-8));
    }
  }
  CHECK(at(1 - 1e-7, Vector3::Zero()).by_tau(0, 0) ==
        Approx(at(1 + 1e-7, Vector3::Zero()).by_tau(0, 0)).epsilon(1e-4));
}

TEST_CASE("meta-GGAs give hydrogen its exact exchange, and no correlation") {
  const std::string name = GENERATE("tpss", "scan", "r2scan", "revtpss");
  const Eigen::ArrayXd r = Eigen::ArrayXd::LinSpaced(4000, 0.0025, 19.9975);
  Eigen::ArrayXXd rho = Eigen::ArrayXXd::Zero(r.size(), 2),
                  sigma = Eigen::ArrayXXd::Zero(r.size(), 3), tau = rho;
  rho.col(0) = (-2 * r).exp() / pi;
  sigma.col(0) = 4 * rho.col(0).square();
  tau.col(0) = rho.col(0) / 2;
  const auto energy = [&](const std::string& kind) {
    return 0.005 * (4 * pi * r.square() * Functional(kind + name, 2)(rho, sigma, tau).energy).sum();
  };
  CHECK(energy("mgga_x_") == Approx(-5.0 / 16).margin(2e-5));
  CHECK(energy("mgga_c_") == Approx(0).margin(2e-5));
}

}  // namespace orthowave::detail
