#include "catch.hpp"

#include "orthowave/ground_state/solve.hpp"
#include "support.hpp"

namespace orthowave {
namespace {

double converged_energy(const Calculation& calculation, const SolverOptions& options = {}) {
  const GroundState state = solve(calculation, options);
  REQUIRE(state.converged());
  return state.energy.total();
}

auto about(double energy, double margin = 1e-10) {
  return Approx(energy).margin(margin).epsilon(0);
}

}  // namespace

TEST_CASE("the energy does not depend on how a system is written down or run") {
  Calculation calculation = test::reference_deck("ammonia");
  calculation.basis.ecut = 6;
  const double energy = converged_energy(calculation, {.threads = 1});
  CHECK(converged_energy(calculation, {.threads = 3}) == about(energy));

  Matrix3 vectors = calculation.structure.cell.vectors();
  SECTION("the order of the cell vectors") { vectors.col(0).swap(vectors.col(2)); }
  SECTION("their handedness") { vectors.col(1) *= -1; }
  SECTION("lattice translations") {
    calculation.structure.atoms[1].position += vectors * Vector3(2, -7, 1);
  }
  SECTION("spin in a closed shell") { calculation.electrons.spin_polarized = true; }
  SECTION("smearing of zero width") { calculation.electrons.smearing = Smearing::gaussian; }
  SECTION("smearing far narrower than the gap") {
    calculation.electrons.smearing = Smearing::fermi_dirac;
    calculation.electrons.width = 1e-3;
  }
  calculation.structure.cell = Cell(vectors);
  CHECK(converged_energy(calculation) == about(energy));
}

TEST_CASE("a k-point grid equals its supercell at Γ") {
  const bool metal = GENERATE(false, true);
  Calculation cell = test::deck(R"(
    system = {units = "bohr", cell = [[0, 5.1, 5.1], [5.1, 0, 5.1], [5.1, 5.1, 0]], atoms = "Si 0 0 0\nSi 2.5 2.6 2.4"}
    basis = {ecut = 4, fft_grid = [15, 15, 15], kpoints = [3, 1, 1]})");
  if (metal)
    cell.electrons = {.charge = -0.5, .smearing = Smearing::gaussian, .width = 0.02, .bands = 12};

  Calculation supercell = cell;
  Matrix3 vectors = cell.structure.cell.vectors();
  for (int i = 0; i < 4; ++i) {
    supercell.structure.atoms.push_back(
        {14, supercell.structure.atoms[i].position + vectors.col(0)});
  }
  vectors.col(0) *= 3;
  supercell.structure.cell = Cell(vectors);
  supercell.basis = {4, GridShape{45, 15, 15}};
  supercell.electrons.charge *= 3;
  supercell.electrons.bands = metal ? 36 : 12;
  CHECK(converged_energy(supercell) / 3 == about(converged_energy(cell), 1e-9));
}

TEST_CASE("an isolated ion's energy has no 1/L tail") {
  const auto energy_in = [](double side) {
    Calculation ion = test::deck(R"(
      system = {units = "bohr", cell = [9, 9, 9], atoms = "Al 0 0 0"}
      model = {boundary = "isolated"}
      electrons = {charge = 1}
      basis = {ecut = 10})");
    ion.structure.cell = Cell(side * Matrix3::Identity());
    return converged_energy(ion, {.tolerance = 1e-4, .gap = false});
  };
  // Between periodic boxes of these sizes the difference is 1.42·(1/22 − 1/28) = 0.014.
  CHECK(energy_in(22) == about(energy_in(28), 1e-5));
}

}  // namespace orthowave
