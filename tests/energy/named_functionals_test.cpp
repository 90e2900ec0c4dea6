// Functionals by their usual names, and the dispersion that some are defined with.
#include "catch.hpp"

#include "orthowave/energy/dispersion/d3.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/io/text/functional_names.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

Model isolated_model_called(std::string name) {
  const Dispersion named = take_dispersion(name);
  Model model{functional_of_deck(name), Boundary::isolated};
  model.dispersion = named != Dispersion::none ? named : own_dispersion(model.xc);
  return model;
}

Structure in_wide_box(std::vector<Atom> atoms) {
  return {Cell(30 * Matrix3::Identity()), std::move(atoms)};
}

}  // namespace

// PySCF 2.15's eval_xc and hybrid_coeff, at ρ = 0.3, ∇ρ = (0.1, 0.05, 0.02) and τ = 0.25.
TEST_CASE("a functional is known by its usual name") {
  for (const auto& [name, energy, fraction] :
       std::vector<std::tuple<std::string, double, double>>{{"M06-2X", -0.0778904062, 0.54},
                                                            {"M06", -0.1251397730, 0.27},
                                                            {"PW6B95", -0.1219778168, 0.28},
                                                            {"TPSSh", -0.1521324828, 0.1},
                                                            {"PBEsol", -0.1667538561, 0},
                                                            {"MN15", -0.0894459530, 0.44},
                                                            {"BPW91", -0.1668363189, 0},
                                                            {"B97-1", -0.1291563745, 0.21},
                                                            {"SCAN0", -0.1321043261, 0.25},
                                                            {"TPSSTPSS", -0.1670147330, 0},
                                                            {"revPBE0", -0.1296411585, 0.25},
                                                            {"r²SCAN0", -0.1330040988, 0.25},
                                                            {"ωB97M-D3(BJ)", -0.1015841515, 1},
                                                            {"MN12-SX", -0.1315988818, 0},
                                                            {"B1B95", -0.1219819936, 0.28}}) {
    const std::string shown = name;
    CAPTURE(shown);
    const Model model = isolated_model_called(name);
    const Functional functional(model.xc, 1);
    const auto at = [](double value) { return Eigen::ArrayXXd::Constant(1, 1, value).eval(); };
    const auto values = functional.uses_tau() ? functional(at(0.3), at(0.0129), at(0.25))
                                              : functional(at(0.3), at(0.0129));
    CHECK(values.energy[0] == Approx(energy).margin(1e-9).epsilon(0));
    CHECK(functional.mix().whole == Approx(fraction).margin(1e-12));
    CHECK(is_meta(model) == functional.uses_tau());
  }
}

// From dftd3 1.7, without triples.
TEST_CASE("a name brings the D3 that was fitted to it") {
  const Structure atoms =
      in_wide_box({{18, Vector3(9, 9, 9)}, {8, Vector3(9, 9, 14.5)}, {1, Vector3(9, 10.8, 14.5)}});
  for (const auto& [name, energy] :
       std::vector<std::pair<std::string, double>>{{"wB97X-D3", -3.876593120371e-04},
                                                   {"hyb_gga_xc_wb97x_d3", -3.876593120371e-04},
                                                   {"wB97X-D3BJ", -1.142605737853e-03},
                                                   {"wB97M-D3BJ", -1.035842645497e-03},
                                                   {"B97-D3", -1.975683084974e-03},
                                                   {"B97-D3(0)", -1.713515470629e-03},
                                                   {"b97-d-d3", -1.713515470629e-03},
                                                   {"M06-2X-D3", -3.387483771374e-06},
                                                   {"PW6B95-D3(BJ)", -3.468148514982e-04},
                                                   {"revPBE0-D3BJ", -1.525794410817e-03},
                                                   {"r2SCAN0-D3BJ", -2.310505513670e-04}}) {
    const std::string shown = name;
    CAPTURE(shown);
    CHECK(d3_dispersion(isolated_model_called(name), atoms).energy == Approx(energy).epsilon(1e-5));
  }
}

// Argon has C₆ = 4.61 J·nm⁶/mol and R = 1.595 Å in J. Comput. Chem. 27, 1787. The table here has
// those to four digits in other units.
TEST_CASE("B97-D and ωB97X-D have their own forms of D2") {
  const auto pair = [](const char* name, double r) {
    const Model model = isolated_model_called(name);
    REQUIRE(model.dispersion == Dispersion::d2);
    return d2_dispersion(
        model, in_wide_box({{18, Vector3(9, 9, 9)}, {18, Vector3(9, 9, 9 + r * units::angstrom)}}));
  };
  for (const double r : {3.4, 3.8}) {
    const double bare = -4.61e-3 * units::kilojoule_per_mole / std::pow(r / 10, 6), x = r / 3.19;
    CHECK(pair("B97-D", r).energy ==
          Approx(1.25 * bare / (1 + std::exp(20 - 20 * x))).epsilon(1e-3));
    CHECK(pair("wB97X-D", r).energy == Approx(bare / (1 + 6 / std::pow(x, 12))).epsilon(1e-3));
    const double slope = (pair("wB97X-D", r + 1e-5).energy - pair("wB97X-D", r - 1e-5).energy) /
                         (2e-5 * units::angstrom);
    CHECK(pair("wB97X-D", r).forces(2, 0) == Approx(slope).epsilon(1e-6));
  }
}

TEST_CASE("a functional whose dispersion is not available is refused") {
  for (const char* name : {"pbe", "b3lyp", "wb97x", "m06-2x", "rvv10", "optb88-vdw", "beef-vdw"})
    CHECK(isolated_model_called(name).dispersion == Dispersion::none);
  for (const char* name :
       {"wB97X-V", "B97M-V", "VV10", "r2SCAN-3c", "B97-3c", "oTPSS-D", "gga_x_optb88_vdw+lda_c_pw"})
    CHECK_THROWS_AS(isolated_model_called(name), InputError);
}

}  // namespace orthowave::detail
