#include "orthowave/energy/xc/signed_density.hpp"

#include "catch.hpp"

#include "support.hpp"

namespace orthowave::detail {

TEST_CASE("Dirac's exchange is odd in the density") {
  const Functional::Values values =
      evaluate_signed(Functional("lda_x", 1), Eigen::ArrayXXd::Constant(1, 1, -0.008), {});
  CHECK(values.energy[0] == Approx(0.75 * std::cbrt(3 / std::numbers::pi) * 0.0016));
}

TEST_CASE("with negative spins the energy is continuous, and the potential its derivative") {
  const Functional functional(GENERATE("pbe", "lda"), 2);
  const auto spins = [](double up, double down) { return Eigen::ArrayXXd{{up, down}}; };
  const Eigen::ArrayXXd sigma{{3e-6, 1e-6, 2e-6}};
  const auto at = [&](const Eigen::ArrayXXd& rho, double scale = 1) {
    return evaluate_signed(
        functional, rho,
        functional.uses_gradient() ? Eigen::ArrayXXd(scale * sigma) : Eigen::ArrayXXd());
  };
  for (const double ratio : {0.0, -negative_spin_blend, -1.0})
    CHECK(at(spins(1e-3, 1e-3 * ratio - 1e-12)).energy[0] ==
          Approx(at(spins(1e-3, 1e-3 * ratio + 1e-12)).energy[0]).margin(1e-10));
  for (const Eigen::ArrayXXd& rho : {spins(1e-3, -2e-5), spins(-3e-5, 1e-3), spins(1e-3, -4e-4),
                                     spins(-2e-3, 1e-3), spins(-1e-3, -2e-3)}) {
    const Eigen::ArrayXXd step = spins(0.3, -0.7);
    CHECK((at(rho).by_rho * step).sum() ==
          Approx(test::derivative([&](double t) { return at(rho + t * step).energy[0]; }, 1e-9))
              .epsilon(1e-5));
    if (!functional.uses_gradient()) continue;
    CHECK((at(rho).by_sigma * sigma).sum() ==
          Approx(test::derivative([&](double t) { return at(rho, 1 + t).energy[0]; }, 1e-4))
              .epsilon(1e-5)
              .margin(1e-14));
  }
}

}  // namespace orthowave::detail
