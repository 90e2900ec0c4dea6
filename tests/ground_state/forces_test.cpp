// Forces and stress against central differences of the energy. The LDA here is Perdew and Wang's,
// because Perdew and Zunger's jumps at r_s = 1.
#include "catch.hpp"

#include "orthowave/ground_state/relax.hpp"
#include "support.hpp"

namespace orthowave {
namespace {

void check_forces(const Calculation& calculation) {
  const GroundState state = solve(calculation, {.tolerance = 1e-7, .gap = false, .forces = true});
  REQUIRE(state.converged());
  std::srand(2);
  const Eigen::Matrix3Xd direction =
      Eigen::Matrix3Xd::Random(3, state.forces->cols()).eval().normalized();
  const auto energy = [&](double t) {
    Calculation moved = calculation;
    for (Eigen::Index a = 0; a < direction.cols(); ++a)
      moved.structure.atoms[a].position += t * direction.col(a);
    return solve(moved, {.gap = false}, {.guess = &state}).energy.total();
  };
  CHECK(-state.forces->cwiseProduct(direction).sum() ==
        Approx(test::derivative(energy, 1e-3)).margin(1e-6).epsilon(0));
}

}  // namespace

TEST_CASE("forces are derivatives of the energy") {
  Calculation calculation = test::reference_deck("ammonia");
  calculation.basis.ecut = 7;
  calculation.model.xc = GENERATE(as<std::string>(), "lda_x+lda_c_pw", "pbe");
  SECTION("closed shell") {}
  SECTION("spin and core correction") {
    calculation.electrons.charge = 1;
    test::add_model_core(calculation.pseudopotentials.at(7));
  }
  SECTION("isolated ion") {
    calculation.structure.cell = Cell(13 * Matrix3::Identity());
    calculation.model.boundary = Boundary::isolated;
    calculation.electrons.charge = 1;
  }
  check_forces(calculation);
}

TEST_CASE("forces and stress are derivatives of the free energy") {
  Calculation metal = test::reference_deck("magnesium");
  metal.basis = {4, GridShape{12, 12, 18}, kpoint_grid({3, 1, 1})};
  metal.basis.fixed_basis_stress = true;
  metal.electrons.smearing = GENERATE(Smearing::fermi_dirac, Smearing::cold);
  if (metal.electrons.smearing == Smearing::cold) metal.electrons.multiplicity = 2;
  test::add_model_core(metal.pseudopotentials.at(12));
  check_forces(metal);

  const GroundState state = solve(metal, {.tolerance = 1e-7, .stress = true});
  const Matrix3 strain{{0.3, 0.2, -0.1}, {0.2, -0.5, 0.4}, {-0.1, 0.4, 0.8}};
  const auto energy = [&](double t) {
    Calculation strained = metal;
    const Matrix3 map = Matrix3::Identity() + t * strain;
    strained.structure.cell = Cell(map * metal.structure.cell.vectors());
    for (Atom& atom : strained.structure.atoms) atom.position = map * atom.position;
    const GroundState there = solve(strained, {.tolerance = 1e-7}, {.guess = &state});
    for (std::size_t b = 0; b < state.blocks.size(); ++b)
      REQUIRE(there.blocks[b].miller == state.blocks[b].miller);
    return there.energy.total();
  };
  CHECK(state.stress->cwiseProduct(strain).sum() ==
        Approx(test::derivative(energy, 1e-4) / metal.structure.cell.volume())
            .margin(1e-8)
            .epsilon(0));
}

TEST_CASE(
    "a relaxation ends at the vertex of the energy's parabola, and keeps a fixed atom still") {
  Calculation h2 = test::deck(R"(
    system = {units = "bohr", cell = [7, 7, 8], atoms = "H 0 0 0\nH 0 0 1.9", fixed = [1]}
    model = {xc = "lda_x+lda_c_pw"}
    basis = {ecut = 8})");
  const Relaxation path = relax(h2, {}, {.force_tolerance = 1e-5});
  REQUIRE(path.converged());
  CHECK(path.frames.size() < 12);
  CHECK(path.state.structure.atoms[0].position == Vector3::Zero());

  const auto energy = [&](double t) {
    h2.structure.atoms[1].position = path.state.structure.atoms[1].position + t * Vector3::UnitZ();
    return solve(h2).energy.total();
  };
  CHECK(std::abs(test::derivative(energy, 1e-3)) < 1.1e-5);
  CHECK(energy(0.01) > path.state.energy.total());
  CHECK(relax(h2, {}, {.max_steps = 0}).status == Termination::iteration_limit);
}

}  // namespace orthowave
