// Exact exchange against closed forms and against itself. tests/cli/test_chemistry.py compares it
// with pw.x.
#include "catch.hpp"

#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/ground_state/bands.hpp"
#include "orthowave/ground_state/plan.hpp"
#include "orthowave/ground_state/solve.hpp"
#include "support.hpp"

namespace orthowave {
namespace {

Calculation silicon(const std::string& xc) {
  Calculation calculation = test::deck(R"(
    system = {units = "bohr", cell = [[0, 5.1, 5.1], [5.1, 0, 5.1], [5.1, 5.1, 0]], atoms = "Si 0 0 0\nSi 2.55 2.55 2.55"}
    basis = {ecut = 4, kpoints = [2, 2, 2]})");
  calculation.model.xc = xc;
  return calculation;
}

double energy_of(const Calculation& calculation,
                 const SolverOptions& options = {.tolerance = 1e-5, .gap = false}) {
  const GroundState state = solve(calculation, options);
  REQUIRE(state.converged());
  return state.energy.total();
}

}  // namespace

TEST_CASE("for one electron, exchange cancels the Hartree energy") {
  const GroundState state = solve(test::deck(R"(
    system = {units = "bohr", cell = [14, 15, 16], atoms = "H 7 7 7"}
    model = {xc = "hf", boundary = "isolated"}
    basis = {ecut = 10})"),
                                  {.gap = false});
  CHECK(state.converged());
  CHECK(state.energy.hartree == Approx(5.0 / 16).epsilon(0.05));  // of a hydrogen atom
  CHECK(state.energy.exact_exchange == Approx(-state.energy.hartree).epsilon(1e-10));
}

TEST_CASE("a hybrid's stress is the slope of its energy") {
  Calculation calculation = silicon(GENERATE("pbe0", "hse06"));
  calculation.structure.atoms[1].position += Vector3(0.1, 0.05, 0);
  calculation.basis.kpoints = GENERATE(std::vector<KPoint>(1), kpoint_grid({2, 1, 1}));
  const SolverOptions options{.tolerance = 1e-7, .gap = false, .stress = true};
  const GroundState state = solve(calculation, options);
  const Matrix3 direction{{1, 0.4, 0}, {0.4, -0.3, 0.2}, {0, 0.2, 0.6}};
  const double slope = test::derivative(
      [&](double size) {
        const Matrix3 turn = Matrix3::Identity() + size * direction;
        Calculation strained = calculation;
        strained.structure.cell = Cell(turn * calculation.structure.cell.vectors());
        for (Atom& atom : strained.structure.atoms) atom.position = turn * atom.position;
        strained.basis.fft_grid = state.grid;
        return energy_of(strained, options);
      },
      2e-5);
  CHECK(state.stress->cwiseProduct(direction).sum() ==
        Approx(slope / state.structure.cell.volume()).margin(3e-7));
}

TEST_CASE("an isolated molecule's exchange does not depend on its box") {
  Calculation calculation = test::deck(R"(
    system = {units = "bohr", cell = [15, 15, 15], atoms = "Si 0 0 0\nH 1.6 1.6 1.6\nH -1.6 -1.6 1.6\nH -1.6 1.6 -1.6\nH 1.6 -1.6 -1.6"}
    model = {xc = "pbe", boundary = "isolated"}
    basis = {ecut = 9})");
  const std::string xc = GENERATE("pbe0", "hse");
  const auto shift = [&](double side) {
    calculation.structure.cell = Cell(side * Matrix3::Identity());
    Calculation hybrid = calculation;
    hybrid.model.xc = xc;
    const SolverOptions rough{.tolerance = 1e-3, .gap = false};
    return energy_of(hybrid, rough) - energy_of(calculation, rough);
  };
  CHECK(shift(16) ==
        Approx(shift(20)).margin(1e-4).epsilon(0));  // images would make it 4e-3 or more
}

TEST_CASE("a hybrid's energy is the same without symmetry, by SCF, with spin, and in a supercell") {
  Calculation calculation = silicon("pbe0");
  const double energy = energy_of(calculation);
  SolverOptions options{.tolerance = 1e-5, .gap = false};
  double cells = 1;
  SECTION("symmetry") { calculation.basis.symmetry = Symmetry::none; }
  SECTION("SCF") { options.method = Method::scf; }
  SECTION("spin") { calculation.electrons.spin_polarized = true; }
  SECTION("smearing") { calculation.electrons = {.smearing = Smearing::gaussian, .width = 0.002}; }
  SECTION("supercell") {
    const GridShape grid = plan(calculation, {}).grid;
    calculation.basis = {.ecut = 4,
                         .fft_grid = GridShape{2 * grid[0], grid[1], grid[2]},
                         .kpoints = kpoint_grid({1, 2, 2})};
    Structure& structure = calculation.structure;
    for (int a = 0; a < 2; ++a)
      structure.atoms.push_back(
          {14, structure.atoms[a].position + structure.cell.vectors().col(0)});
    structure.cell = Cell(structure.cell.vectors() * Vector3(2, 1, 1).asDiagonal());
    cells = 2;
  }
  CHECK(energy_of(calculation, options) / cells == Approx(energy).margin(1e-7).epsilon(0));
}

TEST_CASE("PBE0 from parts is libxc's, at any fraction") {
  Calculation calculation = silicon("pbe0");
  calculation.basis.kpoints = {KPoint{}};
  calculation.model.exchange.fraction = 0.4;
  const double energy = energy_of(calculation);
  calculation.model.xc = GENERATE("hyb_gga_xc_pbeh", "pbe");
  CHECK(energy_of(calculation) == Approx(energy).margin(1e-8).epsilon(0));
}

TEST_CASE("a hybrid's gap is that of its empty levels") {
  Calculation calculation = silicon("pbe0");
  const double gap = solve(calculation, {.tolerance = 1e-4}).gap.value();
  calculation.electrons.bands = 5;
  const Eigen::MatrixXd levels = stored_bands(solve(calculation, {.tolerance = 1e-4})).levels[0];
  CHECK(gap == Approx(levels.row(4).minCoeff() - levels.row(3).maxCoeff()).margin(1e-3));
  CHECK(gap > solve(silicon("pbe"), {.tolerance = 1e-4}).gap.value() + 0.03);
}

TEST_CASE("what a hybrid cannot do is refused by name") {
  Calculation calculation = silicon("hse06");
  calculation.model.exchange.q_grid = {3, 1, 1};
  CHECK_THROWS_WITH(plan(calculation, {}), Catch::Contains("must divide"));
  calculation.model.exchange = {};
  calculation.basis.kpoints = {{Vector3(0.1, 0.2, 0.3)}};
  CHECK_THROWS_WITH(plan(calculation, {}), Catch::Contains("uniform grid"));
  CHECK_THROWS_WITH(detail::Functional("lda", 1, {.fraction = 0.2, .screening = 0.1}),
                    Catch::Contains("screening needs"));
}

}  // namespace orthowave
