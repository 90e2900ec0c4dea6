// The vector form against libxc, called directly.
#include "orthowave/energy/xc/vector_pbe.hpp"

#include <xc.h>
#include <xc_funcs.h>

#include "catch.hpp"

namespace orthowave::detail {

TEST_CASE("the vector form gives libxc's values over ten decades of density") {
  const int number =
      GENERATE(XC_GGA_X_PBE, XC_GGA_X_PBE_R, XC_GGA_X_PBE_SOL, XC_GGA_C_PBE, XC_GGA_C_PBE_SOL);
  const int spins = GENERATE(1, 2);
  constexpr int count = 101;
  std::srand(5);
  Eigen::ArrayXXd rho = Eigen::ArrayXXd::Random(count, spins).exp();
  rho.colwise() *= (11.5 * Eigen::ArrayXd::Random(count) - 7).exp();
  const Eigen::ArrayXXd slopes =
      rho.pow(4.0 / 3) * 6 * (2 * Eigen::ArrayXXd::Random(count, spins)).exp();
  Eigen::ArrayXXd sigma(count, 2 * spins - 1);
  for (int s = 0; s < sigma.cols(); ++s)
    sigma.col(s) = (s == 1 ? 0.3 : 1) * slopes.col(s / 2) * slopes.col((s + 1) / 2);

  xc_func_type functional;
  xc_func_init(&functional, number, spins);
  const Eigen::ArrayXXd rho_by_point = rho.transpose(), sigma_by_point = sigma.transpose();
  Functional::Values wanted{Eigen::ArrayXd(count), rho_by_point, sigma_by_point};
  xc_gga_exc_vxc(&functional, count, rho_by_point.data(), sigma_by_point.data(),
                 wanted.energy.data(), wanted.by_rho.data(), wanted.by_sigma.data());
  xc_func_end(&functional);

  // Each error is taken beside the size of the exchange energy.
  const Eigen::ArrayXd total = rho.rowwise().sum(), size = total.pow(1.0 / 3);
  for (const bool is_single : {false, true}) {
    Functional::Values found{Eigen::ArrayXd::Zero(count), 0 * rho, 0 * sigma};
    (is_single ? add_vector_form<float> : add_vector_form<double>)(number, 1, rho, sigma, found,
                                                                   GasFit::refined);
    const double tolerance = is_single ? 3e-6 : 1e-10;
    CHECK(((found.energy / total - wanted.energy).abs() / size).maxCoeff() < tolerance);
    for (int s = 0; s < spins; ++s)
      CHECK(((found.by_rho.col(s) - wanted.by_rho.row(s).transpose()).abs() / size).maxCoeff() <
            tolerance);
    for (int s = 0; s < sigma.cols(); ++s)
      CHECK(((found.by_sigma.col(s) - wanted.by_sigma.row(s).transpose()).abs() * sigma.col(s) /
             (size * total))
                .maxCoeff() < tolerance);
  }
}

}  // namespace orthowave::detail
