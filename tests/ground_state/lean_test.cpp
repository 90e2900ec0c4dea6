// The savings of memory against the plain ways.
#include "catch.hpp"

#include "orthowave/ground_state/direct/lean_manifold.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/ground_state/start/noise.hpp"
#include "support.hpp"

namespace orthowave::detail {

TEST_CASE("moving in place, there and back, follows the core's curve") {
  Calculation c = test::deck(R"(system = {units = "bohr", cell = [6, 7, 8], atoms = "S 0 0 0"}
                                basis.ecut = 3)");
  if (GENERATE(false, true)) test::add_model_charges(c.pseudopotentials.at(16));
  const System system(c.structure, c.pseudopotentials, c.model, c.basis, 1, {});
  const Filling filling(c);
  KohnSham<Complex> energy(system, filling);
  const auto random_point = [&](int seed) {
    Orbitals<Complex> point = new_orbitals<Complex>(system.blocks, false);
    add_noise<Complex>(system.blocks[0], seed, 1,
                       point.x[0].setZero(system.blocks[0].waves->rows(), 3));
    return point;
  };
  Orbitals<Complex> point = random_point(1), direction = random_point(2), same = random_point(2),
                    gradient, spare, expected;
  OrbitalManifold<Complex> plain(energy);
  LeanManifold<Complex> lean(energy, HUGE_VAL, 16);
  plain.project(point);
  energy(point, gradient);
  plain.to_gradient(point, gradient), lean.to_gradient(point, gradient);
  CHECK(lean.aim(point, gradient, direction) == Approx(plain.aim(point, gradient, same)));
  plain.step(point, same, 0.1, spare, expected);

  const double too_far = GENERATE(0.4, 2.0, 30.0);
  lean.move(point, direction, 0, too_far);
  lean.move(point, direction, too_far, 0.1);
  CHECK((point.x[0] - expected.x[0]).norm() < 1e-12);
}

TEST_CASE("a run whose blocks are all streamed ends as one in memory, and restarts") {
  const Deck deck = test::plain_deck(
      R"(system = {units = "bohr", cell = [[0, 3.8, 3.8], [3.8, 0, 3.8], [3.8, 3.8, 0]], atoms = "Al 0 0 0"}
         basis = {ecut = 8, kpoints = [3, 2, 2], symmetry = false}
      )" +
      GENERATE(as<std::string>(), "electrons = {smearing = 'cold', width = 0.03, moments = [1]}",
               "electrons = {charge = 1, bands = 3}", "electrons.charge = 1\nmodel.xc = 'pbe0'"));
  RunPlan plan(deck.calculation,
               {.method = GENERATE(Method::afbb, Method::afbb_paper, Method::scf), .forces = true},
               {});
  const GroundState held = solve(plan, {});
  plan.budget = {.keeps_projectors = false, .capacity = 0};
  const GroundState streamed = solve(plan, {});
  REQUIRE((held.converged() && streamed.converged()));
  CHECK(streamed.energy.total() == Approx(held.energy.total()).epsilon(0).margin(1e-9));
  const OrbitalBlock& block = streamed.blocks.back();
  CHECK(block.coefficients.size() == 0);
  CHECK(std::abs(block.columns(0, 1).col(0).dot(held.blocks.back().coefficients.col(0))) ==
        Approx(1));
  CHECK(solve(plan, {.guess = &streamed}).iterations == 0);
}

}  // namespace orthowave::detail
