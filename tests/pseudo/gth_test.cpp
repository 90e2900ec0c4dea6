#include "orthowave/pseudo/gth.hpp"

#include <cmath>
#include <utility>
#include "catch.hpp"

#include "orthowave/pseudo/mesh.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

using namespace orthowave;

namespace {

/// 4π∫ r²·r^(l+2i)·exp(−r²/2s²)·j_l(qr) dr, in closed form.
double gaussian_transform(int l, int i, double s, double q) {
  const double y = q * q * s * s / 2;
  const double a = l + 0.5;
  double previous = 0;
  double laguerre = 1;  // i!·L_i^a(y)
  for (int k = 0; k < i; ++k) {
    previous = std::exchange(laguerre, (2 * k + 1 + a - y) * laguerre - k * (k + a) * previous);
  }
  return std::pow(2 * pi, 1.5) * std::pow(2, i) * std::pow(s, 2 * (l + i) + 3) * std::pow(q, l) *
         laguerre * std::exp(-y);
}

}  // namespace

TEST_CASE("spherical Bessel functions agree with the standard library's") {
  for (int l = 0; l <= 4; ++l) {
    for (const double x : {0.0, 1e-3, 0.3, 1.0, 2.2, 7.0, 40.0}) {
      CHECK(spherical_bessel(l, x) == Approx(std::sph_bessel(l, x)).epsilon(1e-11));
    }
  }
}

TEST_CASE("GTH functions have their closed-form transforms") {
  const double s = GENERATE(0.13, 0.45, 1.3);
  const std::vector<double> c = {-14, 9.5, -1.8, 0.08};
  const GthChannel channel{s, Eigen::MatrixXd::Identity(3, 3)};
  const Pseudopotential pseudo =
      gth_pseudopotential({3, 3, {s, c}, {channel, channel, channel, channel}});
  REQUIRE(pseudo.projectors.size() == 12);
  for (const double q : {0.0, 0.7, 5.0, 19.0, 55.0}) {
    double local = 0;
    for (int i = 0; i < 4; ++i) local += c[i] * gaussian_transform(0, i, s, q) / std::pow(s, 2 * i);
    CHECK(std::abs(pseudo.short_range.transform(q) - local) < 1e-11);
    for (int index = 0; index < 12; ++index) {
      const int l = index / 3;
      const int i = index % 3;
      const double power = l + 2 * i + 1.5;
      const double norm = std::sqrt(2 / std::tgamma(power)) / std::pow(s, power);
      CHECK(std::abs(pseudo.projectors[index].transform(q) -
                     norm * gaussian_transform(l, i, s, q)) < 1e-11);
    }
  }
}

TEST_CASE("projectors without a coupling are left out, and bad radii are refused") {
  const GthChannel padded{0.3, Eigen::Vector3d(2, 0, 0).asDiagonal()};
  const GthChannel unused{0, Eigen::MatrixXd::Zero(3, 3)};
  const Pseudopotential pseudo = gth_pseudopotential({8, 6, {0.25}, {padded, unused, padded}});
  REQUIRE(pseudo.projectors.size() == 2);
  CHECK(pseudo.projectors[1].l == 2);
  CHECK(pseudo.coupling == 2 * Eigen::MatrixXd::Identity(2, 2));
  CHECK_THROWS_AS(gth_pseudopotential({8, 6, {0.0}}), InputError);
}

TEST_CASE("a table of odd or even length integrates a cubic exactly") {
  const int count = GENERATE(4, 5, 10, 11);
  const Eigen::ArrayXd r = Eigen::ArrayXd::LinSpaced(count, 0, 2);
  const RadialFunction f = tabulated(0, r, Eigen::ArrayXd::Constant(count, r[1]), r);
  CHECK(f.transform(0) == Approx(16 * pi).epsilon(1e-13));
  CHECK(f.at(1.234) == Approx(1.234));
  CHECK(f.at(2.1) == 0);
}
