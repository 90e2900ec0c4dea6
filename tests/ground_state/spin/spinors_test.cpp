// Non-collinear spin and spin-orbit coupling. tests/data/espresso/spinors has cases with pw.x's
// answers.
#include "catch.hpp"

#include "orthowave/ground_state/bands.hpp"
#include "orthowave/ground_state/solve.hpp"
#include "orthowave/structure/units.hpp"
#include "support.hpp"

namespace orthowave {
namespace {

constexpr SolverOptions with_forces = {.tolerance = 1e-5, .forces = true};

Calculation with_moments(Calculation calculation, const std::vector<Vector3>& moments) {
  for (std::size_t a = 0; a < moments.size(); ++a)
    detail::set_moment_vector(calculation.structure.atoms[a], moments[a]);
  return calculation;
}

/// Its atoms are far enough apart to have moments. Unless they are alike, it has no inversion.
Calculation zincblende(const std::string& second) {
  return test::deck(R"(
    model = {spin_orbit = true, hubbard = "As 4p 5 eV"}
    basis = {ecut = 3, kpoints = [3, 3, 3], symmetry = "all"}
    electrons = {smearing = "gaussian", width = 0.01}
    system = {units = "bohr", cell = [[0, 8, 8], [8, 0, 8], [8, 8, 0]], atoms = "As 0 0 0\n)" +
                    second + " 4 4 4\"}");
}

Calculation small_box(const std::string& atoms, const std::string& more) {
  return test::deck("system = {units = 'bohr', cell = [11, 11, 11], atoms = \"" + atoms +
                    "\"}\nbasis.ecut = 6\n" + more);
}

}  // namespace

TEST_CASE("a collinear state that is turned to any axis keeps its energy and forces") {
  const std::string xc = GENERATE("lda", "pbe");
  const Calculation collinear =
      small_box("P 0 0 0\\nS 1 2 3",
                "model = {xc = '" + xc +
                    "', hubbard = 'S 3p 1 eV'}\nelectrons = {charge = -1, moments = [1.5, 0.5]}");
  const GroundState expected = solve(collinear, with_forces);
  std::srand(3);
  const Vector3 axis = Vector3::Random().normalized();
  Calculation turned = with_moments(collinear, {1.5 * axis, 0.5 * axis});
  turned.electrons.multiplicity.reset();
  const GroundState state = solve(turned, with_forces);
  CHECK(state.energy.total() == Approx(expected.energy.total()).margin(1e-8).epsilon(0));
  CHECK((*state.forces - *expected.forces).norm() < 1e-4);
  CHECK((state.magnetization_vector.value() - 2 * axis).norm() < 0.03);
  CHECK((state.moments - expected.moments).norm() < 1e-3);
  CHECK(solve(turned, with_forces, {.guess = &expected}).iterations < state.iterations);
}

TEST_CASE("a solvent sees spinors as it sees the collinear state") {
  const Calculation collinear = test::deck(R"(
    system = {atoms = "N 0 0 0", vacuum = 2.5}
    model.solvent = "water"
    basis.ecut = 6
    electrons.moments = [3])");
  Calculation turned = with_moments(collinear, {{2, -1, 2}});
  turned.electrons.multiplicity.reset();
  const GroundState state = solve(turned, with_forces);
  CHECK(state.energy.total() ==
        Approx(solve(collinear, with_forces).energy.total()).margin(1e-8).epsilon(0));
  CHECK((state.magnetization_vector.value() - Vector3(2, -1, 2)).norm() < 0.03);
}

TEST_CASE("an atom's p level splits into 2 and 4") {
  const Method method = GENERATE(Method::afbb, Method::scf);
  const GroundState state =
      solve(test::deck("system.atoms = 'Xe 0 0 0'\nmodel.spin_orbit = true"), {.method = method});
  const Eigen::VectorXd& levels = state.blocks.at(0).eigenvalues;
  REQUIRE(levels.size() == 8);
  CHECK(levels[3] - levels[2] < 1e-7);
  CHECK(levels[7] - levels[4] < 1e-5);
  // Xe⁺ has 1.306 eV between its ²P terms: NIST's Atomic Spectra Database.
  CHECK((levels[4] - levels[3]) / units::electronvolt == Approx(1.306).epsilon(0.05));
}

// The spin of a p electron with j = ½ points every way. The values are ABINIT 9.6.2's, with
// 81tl.3.hgh, ixc -101130, nspinor 2, nspden 4, nsym 1 and three filled bands.
TEST_CASE("a GGA converges where the spin leaves the axis that it started on") {
  const Calculation thallium = test::deck(R"(
    system = {units = "bohr", cell = [13, 13, 13], atoms = "Tl 0 0 0"}
    pseudopotentials.Tl = "GTH-PADE-q3"
    model = {xc = "pbe", spin_orbit = true}
    basis = {ecut = 5, fft_grid = [30, 30, 30]})");
  const GroundState state = solve(thallium, with_forces);
  REQUIRE(state.converged());
  CHECK(state.energy.total() == Approx(-2.105853693).margin(3e-6).epsilon(0));
  CHECK(state.magnetization == Approx(0.310704).margin(1e-3));

  // Restarts and bands see the same functional.
  const GroundState again = solve(thallium, with_forces, {.guess = &state});
  CHECK(again.iterations == 0);
  CHECK(again.energy.total() == Approx(state.energy.total()).margin(1e-9).epsilon(0));
  const Eigen::MatrixXd levels = projected_bands(thallium, state, {{}}, 4).levels.at(0);
  CHECK((levels.col(0).head(3) - state.blocks[0].eigenvalues.head(3)).norm() < 1e-5);
}

TEST_CASE("GaAs has its split-off gap, and Kramers pairs only where k is −k") {
  const Calculation gaas = test::deck(R"(
    system = {cell = [[0, 2.8265, 2.8265], [2.8265, 0, 2.8265], [2.8265, 2.8265, 0]], atoms = "Ga 0 0 0\nAs 1.41325 1.41325 1.41325"}
    pseudopotentials.Ga = "GTH-PADE-q3"
    model.spin_orbit = true
    basis = {ecut = 10, kpoints = [3, 3, 3]})");
  const GroundState state = solve(gaas, {.tolerance = 1e-4});
  const Vector3 k(0.1, 0.1, 0.2);
  const Bands bands = projected_bands(gaas, state, {{}, {k}, {-k}}, 8);
  const Eigen::MatrixXd& levels = bands.levels.at(0);
  // Measured: 0.341 eV, in Vurgaftman, Meyer and Ram-Mohan, J. Appl. Phys. 89, 5815.
  CHECK((levels(4, 0) - levels(3, 0)) / units::electronvolt == Approx(0.34).margin(0.02));
  for (const int band : {0, 2, 4, 6}) CHECK(levels(band + 1, 0) - levels(band, 0) < 1e-8);
  CHECK(levels(5, 1) - levels(4, 1) > 1e-4);
  CHECK((levels.col(1) - levels.col(2)).norm() < 1e-8);

  // Time reversal turns the spin over, and the shells hold nearly all of it.
  double length = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const Eigen::MatrixXd& spins = bands.spins.at(axis);
    CHECK(spins(4, 1) == Approx(-spins(4, 2)).margin(1e-2));
    double in_shells = 0;
    for (const BandProjection& shell : bands.projections) in_shells += shell.spins.at(axis)(4, 1);
    CHECK(in_shells == Approx(spins(4, 1)).margin(0.03));
    length = std::hypot(length, spins(4, 1));
  }
  CHECK((length > 0.3 && length < 1));
}

// ABINIT 9.6.2 with its files 83bi.5.hgh and 53i.7.hgh, which have six decimals, and with ixc
// -1009, nspinor 2, nspden 1, kptopt 4 and occopt 7.
TEST_CASE("the built-in spin-orbit terms give ABINIT's energy, forces and stress") {
  const Calculation calculation = test::deck(R"(
    system = {units = "bohr", cell = [[0, 6, 6], [6, 0, 6], [6, 6, 0]], atoms = "Bi 0 0 0\nI 3.1 3.2 2.9"}
    model.spin_orbit = true
    basis = {ecut = 6, fft_grid = [24, 24, 24], kpoints = [2, 2, 2]}
    electrons = {smearing = "gaussian", width = 0.02, bands = 20})");
  const GroundState state = solve(calculation, {.forces = true, .stress = true});
  CHECK(state.energy.total() == Approx(-17.011873602).margin(1e-6).epsilon(0));
  CHECK((state.forces->col(0) - Vector3(4.19796e-3, 7.04538e-3, -4.19796e-3)).norm() < 1e-6);
  CHECK((state.stress->col(0) - Vector3(2.44534e-5, -3.64954e-5, 6.95666e-5)).norm() < 1e-8);
}

TEST_CASE("moments that start askew turn to 120° in few evaluations") {
  const Calculation triangle = test::deck(R"(
    system = {units = "bohr", cell = [[12, 0, 0], [-6, 10.392305, 0], [0, 0, 9]], atoms = "As 0 0 0\nAs 0 6.928203 0\nAs 6 3.464102 0"}
    basis = {ecut = 3, kpoints = [2, 2, 1]}
    electrons = {smearing = "gaussian", width = 0.01, moments = [[3, 0, 1], [0, 3, 0], [-2.5, -1.5, 0]]})");
  const GroundState state = solve(triangle, {.tolerance = 1e-5});
  CHECK((state.converged() && state.evaluations <= 90));
  const Eigen::Matrix3Xd directions = state.moment_vectors.colwise().normalized();
  for (int a = 0; a < 3; ++a)
    CHECK(directions.col(a).dot(directions.col((a + 1) % 3)) == Approx(-0.5).margin(0.05));
  CHECK_THAT(state.notes.back(), Catch::Contains("have turned from their starting directions"));
}

TEST_CASE("a magnetic group changes no result, and turns spinors to the other k-points") {
  const auto [element, first, second] =
      GENERATE(table<std::string, Vector3, Vector3>({{"Sb", {0, 0, 0}, {0, 0, 0}},
                                                     {"Sb", {0, 0, 2}, {-1, -1, -1}},
                                                     {"As", {2, 0, 0}, {-2, 0, 0}}}));
  Calculation calculation = with_moments(zincblende(element), {first, second});
  const GroundState reduced = solve(calculation, with_forces);
  calculation.basis.symmetry = Symmetry::none;
  const GroundState whole =
      solve(calculation, {.max_iterations = 0, .gap = false, .forces = true}, {.guess = &reduced});
  CHECK(reduced.converged());
  CHECK(reduced.blocks.size() < whole.blocks.size());
  CHECK(whole.blocks.size() == (first.isZero() ? 14 : 27));
  CHECK((reduced.absolute_magnetization > 1) == !first.isZero());
  CHECK(whole.residual < 1e-4);
  CHECK(whole.energy.total() == Approx(reduced.energy.total()).margin(1e-7).epsilon(0));
  CHECK((*whole.forces - *reduced.forces).norm() < 1e-4);
}

TEST_CASE("spinors start from a result without spin, and from the lowest multiplicity") {
  const std::string sulfur = "S 0 0 0\\nS 3.6 0 0";
  const GroundState sought =
      solve(small_box(sulfur, "model.spin_orbit = true\nelectrons.multiplicity = 'auto'"),
            {.tolerance = 1e-4});
  CHECK(sought.magnetization == Approx(2).margin(0.01));
  const GroundState closed =
      solve(small_box(sulfur, ""), {.tolerance = 1e-2, .orbitals = OrbitalField::real});
  const GroundState started =
      solve(small_box(sulfur, "model.spin_orbit = true\nelectrons.moments = [1, 1]"),
            {.tolerance = 1e-4}, {.guess = &closed});
  CHECK(started.energy.total() == Approx(sought.energy.total()).margin(1e-6).epsilon(0));
  CHECK_THROWS_WITH(check_guess(small_box(sulfur, ""), started), Catch::Contains("other spins"));
}

TEST_CASE("what spinors cannot do is refused by name") {
  const auto refuses = [](const std::string& more, const std::string& cause) {
    CHECK_THROWS_WITH(plan(small_box("Xe 0 0 0", "model.spin_orbit = true\n" + more)),
                      Catch::Contains(cause));
  };
  refuses("model.xc = 'pbe0'", "a hybrid functional cannot take spin-orbit");
  refuses("model.xc = 'r2scan'", "a meta-GGA cannot take spin-orbit");
  refuses("electrons = {smearing = 'gaussian', width = 0.01, magnetization = 1}", "cannot be held");
  refuses("electrons.per_orbital = 1", "per_orbital");
}

}  // namespace orthowave
