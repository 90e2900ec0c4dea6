// What the searches for the spin find when nothing is said of it, and what they cost.
#include "catch.hpp"

#include "orthowave/ground_state/solve.hpp"
#include "orthowave/ground_state/spin/collinear_orders.hpp"
#include "support.hpp"

using namespace orthowave;

namespace {

GroundState lowest_state(const std::string& text) {
  return solve(parse_deck(text).calculation, {.tolerance = 1e-4});
}

}  // namespace

TEST_CASE("the search costs a radical less than its own run, and a closed shell nothing") {
  const auto [atoms, multiplicity, most] =
      GENERATE(table<std::string, int, double>({{"O 0 0 0\nO 0 0 1.21", 3, 2},
                                                {"O 0 0 0\nH 0 0 0.98", 2, 2},
                                                {"N 0 0 0", 4, 1},
                                                {"N 0 0 0\nN 0 0 1.1", 1, 1}}));
  CAPTURE(atoms);
  const std::string text =
      "system = {vacuum = 2.5, atoms = '''" + atoms + "'''}\nbasis.ecut = 20\n";
  const GroundState found = lowest_state(text);
  const GroundState given =
      lowest_state(text + "electrons.multiplicity = " + std::to_string(multiplicity));
  CHECK(found.converged());
  CHECK(found.energy.total() == Approx(given.energy.total()).margin(1e-4));
  CHECK(found.evaluations <= most * given.evaluations);
}

TEST_CASE("atoms far apart have their spin, and a simple metal pays for no trial") {
  const auto cubic = [](const std::string& atom, const std::string& side) {
    return "system = {atoms = '" + atom + " 0 0 0', cell = [" + side + ", " + side + ", " + side +
           "]}\nbasis = {ecut = 6, kpoints = [6, 6, 6]}\nelectrons.width = 0.02\n";
  };
  CHECK(lowest_state(cubic("H", "4")).magnetization == Approx(1).margin(0.02));
  const GroundState metal = lowest_state(cubic("Al", "2.6"));
  CHECK(metal.evaluations ==
        lowest_state(cubic("Al", "2.6") + "electrons.spin_polarized = false").evaluations);
}

TEST_CASE("Stoner's product of free electrons is r_s/6.03") {
  Calculation gas = test::deck(
      "system = {units = 'bohr', cell = [6, 6, 6]}\nmodel.xc = 'lda'\nbasis = {ecut = 1.5, kpoints "
      "= "
      "[10, 10, 10]}\nelectrons = {count = 1, smearing = 'gaussian', width = 0.02}");
  gas.electrons.find_magnetic_order = true;
  const double radius = 6 * std::cbrt(3 / (4 * pi));
  CHECK(solve(gas, {.tolerance = 1e-3}).stoner_product == Approx(radius / 6.03).epsilon(0.03));
}

TEST_CASE("a stretched chain of hydrogen is an antiferromagnet, also after a restart") {
  const std::string chain =
      "system = {atoms = '''H 0 0 0\nH 0 0 2.2''', cell = [4, 4, 4.4]}\n"
      "basis = {ecut = 6, kpoints = [1, 1, 4]}\n";
  const GroundState found = lowest_state(chain);
  REQUIRE(found.moments.size() == 2);
  CHECK(found.moments[0] * found.moments[1] < -0.3);
  CHECK(found.energy.total() ==
        Approx(lowest_state(chain + "electrons.moments = [1, -1]").energy.total()).margin(1e-6));
  const GroundState again =
      solve(parse_deck(chain).calculation, {.tolerance = 1e-4}, {.guess = &found});
  CHECK(again.evaluations < found.evaluations / 4);
  CHECK(again.moments.isApprox(found.moments, 1e-3));
}

TEST_CASE("the opposed orders of a cubic lattice include the chequerboard") {
  constexpr int side = 4;
  Structure lattice{Cell(7.0 * side * Matrix3::Identity()), {}};
  std::vector<double> chequerboard;
  for (int n = 0; n < side * side * side; ++n) {
    const Eigen::Vector3i place(n % side, n / side % side, n / side / side);
    lattice.atoms.push_back({25, 7 * place.cast<double>()});
    chequerboard.push_back(place.sum() % 2 == 0 ? 5 : -5);
  }
  CHECK(detail::opposed_orders(lattice, std::vector(chequerboard.size(), 5.0)).at(0) ==
        chequerboard);
}
