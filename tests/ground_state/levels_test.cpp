#include "catch.hpp"

#include "orthowave/ground_state/bands.hpp"
#include "orthowave/ground_state/objective/smearing.hpp"
#include "orthowave/structure/units.hpp"
#include "support.hpp"

namespace orthowave::detail {

TEST_CASE("the search for the gap survives any seed in a tiny basis") {
  const Calculation calculation = test::deck(R"(
    system = {cell = [2.5, 2.5, 2.5], atoms = "H 1 1 1\nH 1 1 1.7"}
    basis.ecut = 2)");
  for (std::uint64_t seed = 1; seed <= 300; ++seed)
    REQUIRE(solve(calculation, {.tolerance = 1e-3, .start = Start::random, .seed = seed}).gap > 0);
}

TEST_CASE("each smearing's slope and entropy belong to its occupation") {
  const Smearing kind = GENERATE(Smearing::fermi_dirac, Smearing::gaussian, Smearing::cold,
                                 Smearing::methfessel_paxton);
  const double x = GENERATE(-2.1, -0.4, 0.0, 0.9, 1.7);
  const double slope = test::derivative([&](double t) { return occupation(kind, x + t); });
  CHECK(-occupation_slope(kind, x) == Approx(slope).margin(1e-7));
  CHECK(test::derivative([&](double t) { return entropy(kind, x + t); }) ==
        Approx(x * slope).margin(1e-7));
}

TEST_CASE("the Fermi level of an insulator lies well inside the gap") {
  const Smearing kind = GENERATE(Smearing::fermi_dirac, Smearing::gaussian, Smearing::cold,
                                 Smearing::methfessel_paxton);
  const double width = GENERATE(0.12, 0.05, 0.02);
  const std::vector<WeightedLevels> levels(3, {Eigen::Array4d(-1, 0, 1, 1.1), 2.0 / 3});
  CHECK(fermi_level(kind, width, levels, 4) == Approx(0.5).margin(0.15));
  CHECK(fermi_level(kind, width, levels, 0) < -1);
}

TEST_CASE("cold smearing does not put the Fermi level at the edge of a narrow gap") {
  const std::vector<WeightedLevels> levels{{Eigen::Array2d(0, 0.06), 2}};
  CHECK(fermi_level(Smearing::cold, 0.01, levels, 2) == Approx(0.03).margin(0.015));
}

TEST_CASE("tetrahedra give the density of states of free electrons") {
  const Structure box{Cell(5 * Matrix3::Identity()), {{1}}};
  Bands bands{kpoint_grid({24, 24, 24}), {Eigen::MatrixXd(1, 24 * 24 * 24)}};
  for (Eigen::Index i = 0; i < bands.levels[0].size(); ++i)
    bands.levels[0](i) = (box.cell.reciprocal() * bands.kpoints[i].k).squaredNorm() / 2;
  const DensityOfStates dos = tetrahedron_density(bands, bands.kpoints, box, 2, 60);
  for (const int i : {8, 12, 16})  // below the zone's face
    CHECK(dos.states(i) == Approx(125 * std::sqrt(2 * dos.energies[i]) / (pi * pi)).epsilon(0.02));
}

}  // namespace orthowave::detail
