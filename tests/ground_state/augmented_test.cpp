// Ultrasoft and PAW potentials from Debian's quantum-espresso-data, against finite differences and
// against themselves. tests/cli/test_augmented.py compares them with pw.x.
#include "catch.hpp"

#include "orthowave/ground_state/bands.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/ground_state/solve.hpp"
#include "orthowave/structure/error.hpp"
#include "support.hpp"

namespace orthowave {
namespace {

/// PAW nitrogen beside ultrasoft boron, pushed off their sites.
Calculation boron_nitride(const std::string& more = "") {
  return test::deck(R"(
    system = {units = "bohr", cell = [[0, 3.4, 3.4], [3.4, 0, 3.5], [3.3, 3.4, 0]], atoms = "B 0 0 0\nN 1.8 1.7 1.5"}
    basis = {ecut = 12, ecutrho = 90, kpoints = [2, 1, 1]}
    pseudopotentials = {B = ")" ESPRESSO_PSEUDO
                    R"(/B.pbe-n-rrkjus_psl.1.0.0.UPF", N = ")" ESPRESSO_PSEUDO R"(/N.pbe-kjpaw.UPF"}
  )" + more);
}

}  // namespace

TEST_CASE("with an overlap, forces and stress are derivatives of the free energy") {
  const Calculation calculation = boron_nitride(GENERATE(
      as<std::string>(), "",
      R"(electrons = {smearing = "gaussian", width = 0.03, multiplicity = 2, charge = 1})"));
  const GroundState state =
      solve(calculation, {.tolerance = 1e-7, .gap = false, .forces = true, .stress = true});
  REQUIRE(state.converged());
  CHECK(state.feasibility < 1e-12);
  CHECK(state.density.sum() * state.structure.cell.volume() /
            static_cast<double>(state.density.rows()) ==
        Approx(state.electrons).epsilon(1e-10));

  const Vector3 shift(0.3, -0.5, 0.8);
  const Matrix3 strain{{0.5, 0.2, -0.3}, {0.2, -0.4, 0.6}, {-0.3, 0.6, 0.9}};
  const auto energy = [&](double of_atom, double of_cell) {
    detail::RunPlan moved(calculation, {.tolerance = 1e-7, .gap = false}, {});
    Structure& structure = moved.calculation.structure;
    moved.unstrained = structure.cell;  // which keeps the plane waves
    const Matrix3 map = Matrix3::Identity() + of_cell * strain;
    structure.cell = Cell(map * structure.cell.vectors());
    for (Atom& atom : structure.atoms) atom.position = map * atom.position;
    structure.atoms[1].position += of_atom * shift;
    return detail::solve(moved, {.guess = &state}).energy.total();
  };
  CHECK(-state.forces->col(1).dot(shift) ==
        Approx(test::derivative([&](double t) { return energy(t, 0); }, 1e-3))
            .margin(2e-6)
            .epsilon(0));
  CHECK(state.stress->cwiseProduct(strain).sum() ==
        Approx(test::derivative([&](double t) { return energy(0, t); }, 5e-4) /
               state.structure.cell.volume())
            .margin(1e-7)
            .epsilon(0));
}

TEST_CASE("with an overlap, the methods agree, and the bands are the stored levels") {
  const Calculation calculation = boron_nitride();
  const GroundState state = solve(calculation, {});
  for (const Method method : {Method::scf, Method::afbb_paper}) {
    const GroundState other = solve(calculation, {.method = method, .tolerance = 1e-5});
    CHECK(other.converged());
    CHECK(other.energy.total() == Approx(state.energy.total()).margin(1e-8).epsilon(0));
  }
  const Bands bands = band_energies(calculation, state, {state.blocks[1].kpoint}, 4, 1e-6);
  CHECK((bands.levels[0].col(0) - state.blocks[1].eigenvalues).norm() < 1e-5);
}

TEST_CASE("symmetry turns the occupancies along") {
  Calculation calculation = test::deck(R"(
    basis = {ecut = 10, ecutrho = 60, kpoints = [2, 2, 2]}
    pseudopotentials = {Ge = ")" ESPRESSO_PSEUDO R"(/Ge.pbe-kjpaw.UPF"}
    electrons = {smearing = "gaussian", width = 0.02}
    [system]
    units = "bohr"
    cell = [[7, 0, 0], [-3.5, 6.06217782649107, 0], [0, 0, 9]]
    atoms = "Ge 2 0 0\nGe -1 1.7320508075688772 3\nGe -1 -1.7320508075688772 6")");
  const GroundState reduced = solve(calculation, {.forces = true});
  calculation.basis.symmetry = Symmetry::none;
  const GroundState whole = solve(calculation, {.forces = true});
  CHECK(reduced.blocks.size() < whole.blocks.size());
  CHECK(reduced.energy.total() == Approx(whole.energy.total()).margin(1e-7).epsilon(0));
  CHECK((*reduced.forces - *whole.forces).norm() < 2e-5);
  CHECK((reduced.occupancies - whole.occupancies).abs().maxCoeff() < 1e-4);
}

TEST_CASE("an overlap that is not positive is refused, and a negative density is reported") {
  Calculation calculation = boron_nitride();
  std::vector<AugmentationCharge>& charges = calculation.pseudopotentials.at(5).charges;
  SECTION("overlap") {
    for (AugmentationCharge& charge : charges)
      charge.radial.value *= charge.first == charge.second ? -50 : 0;
    CHECK_THROWS_WITH(solve(calculation, {}),
                      Catch::Contains("S is not positive") && Catch::Contains("atom 1 (B)"));
  }
  SECTION("density") {
    // A ripple that holds next to no charge.
    RadialFunction& radial = charges.front().radial;
    radial.value += 300 * (1.5 - 8 * radial.radius.square()) * (-8 * radial.radius.square()).exp();
    const GroundState state = solve(calculation, {.max_iterations = 0});
    CHECK(std::ranges::any_of(state.notes, [](const std::string& note) {
      return note.starts_with("warning: the density is negative");
    }));
  }
}

}  // namespace orthowave
