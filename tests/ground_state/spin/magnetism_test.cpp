#include "catch.hpp"

#include <algorithm>

#include "orthowave/ground_state/compare.hpp"
#include "orthowave/ground_state/plan.hpp"
#include "orthowave/ground_state/start/differences.hpp"
#include "orthowave/structure/notes.hpp"
#include "support.hpp"

namespace orthowave {
namespace {

/// Two hydrogen atoms so far apart that each keeps its moment. No rotation alone exchanges them.
constexpr auto chain =
    R"(system = {units = "bohr", cell = [[11, 0, 0], [1, 7, 0], [0.5, 1, 7]], atoms = "H 0 0 0\nH 5 0.5 0.3"})";
constexpr auto smeared_order =
    R"(electrons = {moments = [0.8, -0.8], smearing = "gaussian", width = 0.01})";

std::string hydrogen(double distance) {
  return "system = {units = 'bohr', cell = [9, 9, 14], atoms = \"H 0 0 0\\nH 0 0 " +
         std::to_string(distance) + "\"}\nbasis.ecut = 6\n";
}

bool warns_of(const GroundState& state, const std::string& words) {
  return std::ranges::any_of(state.notes, [&](const std::string& note) {
    return detail::is_warning(note) && note.find(words) != std::string::npos;
  });
}

}  // namespace

TEST_CASE("exchanging the spins gives the antiferromagnet of both spins' own orbitals") {
  const auto [basis, more] = GENERATE(table<std::string, std::string>({
      {"kpoints = [2, 3, 2]", smeared_order},
      {"kpoints = [1, 1, 1]", smeared_order},
      {"kpoints = [2, 3, 2]", "electrons.moments = [1, -1]"},
      {"kpoints = [1, 3, 1]", "electrons.moments = [1, -1]\nmodel.xc = 'pbe0'"},
      {"kpoints = [2, 3, 2]", std::string(smeared_order) + "\nsolver.method = 'scf'"},
      {"kpoints = [2, 3, 2]",
       std::string(smeared_order) + "\npseudopotentials.H = '" ESPRESSO_PSEUDO "/H.pbe-kjpaw.UPF'"},
  }));
  CAPTURE(basis, more);
  Deck deck = test::plain_deck(
      std::string(chain) + "\nbasis = {ecut = 5, fft_grid = [40, 27, 27], " + basis + "}\n" + more);
  deck.solver.forces = true;
  deck.solver.stress = deck.calculation.model.xc != "pbe0";
  CHECK(plan(deck.calculation, deck.solver).operations == 2);
  const GroundState halved = solve(deck.calculation, deck.solver);
  deck.calculation.basis.symmetry = Symmetry::none;
  const GroundState whole = solve(deck.calculation, deck.solver);

  REQUIRE((halved.converged() && whole.converged()));
  CHECK(halved.moments[0] > 0.5);
  CHECK(halved.energy.total() == Approx(whole.energy.total()).epsilon(0).margin(2e-6));
  CHECK((*halved.forces - *whole.forces).norm() < 2e-5);
  if (deck.solver.stress) CHECK((*halved.stress - *whole.stress).norm() < 1e-6);
  REQUIRE(halved.blocks.size() == whole.blocks.size());
  for (std::size_t b = 0; b < whole.blocks.size(); ++b) {
    CHECK(halved.blocks[b].spin == whole.blocks[b].spin);
    CHECK(halved.blocks[b].eigenvalues[0] == Approx(whole.blocks[b].eigenvalues[0]).margin(2e-5));
    CHECK(halved.blocks[b].occupations[0] == Approx(whole.blocks[b].occupations[0]).margin(1e-4));
  }
  // The orbitals of spin down are true ones.
  deck.solver.max_iterations = 0;
  CHECK(solve(deck.calculation, deck.solver, {.guess = &halved}).residual < 1e-4);
}

TEST_CASE("antiparallel iron stays antiparallel, or says that it has not") {
  Deck deck = test::plain_deck(
      R"(system = {units = "bohr", cell = [5.4, 5.4, 5.4], atoms = "Fe 0 0 0\nFe 2.7 2.7 2.7"}
      basis = {ecut = 12, ecutrho = 96, kpoints = [4, 4, 4], kshift = [0.5, 0.5, 0.5]}
      electrons = {moments = [4, -4], smearing = "cold", width = 0.01}
      pseudopotentials.Fe = ")" ESPRESSO_PSEUDO R"(/Fe.pbe-nd-rrkjus.UPF")");
  const GroundState held = solve(deck.calculation, {.tolerance = 1e-4});
  CHECK(held.moments[0] > 0.5);
  CHECK(held.moments[1] == Approx(-held.moments[0]));
  CHECK(!warns_of(held, "pattern"));

  deck.calculation.structure.atoms[1].moment = -0.3;
  const GroundState slid = solve(deck.calculation, {.tolerance = 1e-4});
  CHECK(slid.moments[1] > 1);
  CHECK(warns_of(slid, "pattern"));
}

TEST_CASE("a pattern of moments may turn as a whole, and a ligand's may point either way") {
  const std::vector<Atom> start = {{.moment = 4}, {.moment = -4}, {.moment = 0.5}, {}};
  const auto odd_one = [&](double a, double b, double c, bool counts_losses = true) {
    return detail::out_of_pattern(start, Eigen::Vector4d(a, b, c, -1), counts_losses).value_or(-1);
  };
  CHECK(odd_one(2, -2, -0.1) == -1);
  CHECK(odd_one(-2, 2, 0) == -1);
  CHECK(odd_one(2, 1.9, 0) == 1);
  CHECK(odd_one(2, -2, -0.5) == 2);
  CHECK(odd_one(2, 0, 0) == 1);
  CHECK(odd_one(2, 0, 0, false) == -1);
}

TEST_CASE("hydrogen atoms that start parallel stay so") {
  const GroundState state = solve(test::deck(
      R"(system = {units = "bohr", cell = [15, 7.5, 7.5], atoms = "H 0 0 0\nH 5 0 0\nH 10 0 0"}
         basis.ecut = 6
         electrons = {moments = [0.9, 0.9, 0.9], smearing = "gaussian", width = 0.0025})"));
  CHECK(state.magnetization == Approx(3).margin(1e-3));
}

TEST_CASE("auto breaks the singlet of a stretched bond, and of no other") {
  const std::string xc = GENERATE("model.xc = 'pbe'\n", "model.xc = 'pbe0'\n");
  const GroundState sought =
      solve(test::deck(hydrogen(4) + xc + "electrons.multiplicity = 'auto'"));
  const GroundState told = solve(test::deck(hydrogen(4) + xc + "electrons.moments = [1, -1]"));
  CHECK(sought.converged());
  CHECK(sought.energy.total() == Approx(told.energy.total()).epsilon(0).margin(1e-8));
  CHECK(sought.spin_squared > 0.5);

  const GroundState closed =
      solve(test::deck(hydrogen(2) + xc + "electrons.multiplicity = 'auto'"));
  CHECK(closed.blocks.size() == 1);
  CHECK(closed.spin_squared == 0);
}

TEST_CASE("S squared is S(S + 1) for a pure spin, and 1 for two far atoms of opposite spin") {
  CHECK(*solve(test::deck(hydrogen(2) + "electrons.multiplicity = 3")).spin_squared == Approx(2));
  CHECK(*solve(test::deck(hydrogen(7) + "electrons.moments = [1, -1]")).spin_squared ==
        Approx(1).margin(0.05));  // less the square of their overlap, with an image's too
  // Equal orbitals overlap wholly only through S.
  const GroundState paired = solve(
      test::deck(hydrogen(1.4) + "electrons.spin_polarized = true\n"
                                 "pseudopotentials.H = '" ESPRESSO_PSEUDO "/H.pbe-kjpaw.UPF'"));
  CHECK(*paired.spin_squared == Approx(0).margin(1e-8));
}

TEST_CASE("auto searches anew after a state that no search gave, and not after its own") {
  const Calculation automatic = test::deck(hydrogen(1.4) + "electrons.multiplicity = 'auto'");
  const GroundState triplet = solve(test::deck(hydrogen(1.4) + "electrons.multiplicity = 3"));
  CHECK(solve(automatic, {}, {.guess = &triplet}).magnetization == 0);

  const Calculation stretched = test::deck(hydrogen(4) + "electrons.multiplicity = 'auto'");
  const GroundState broken = solve(stretched);
  const GroundState again = solve(stretched, {}, {.guess = &broken});
  CHECK(again.iterations == 0);
  CHECK(again.spin_squared.value() == Approx(*broken.spin_squared));
}

TEST_CASE("a comparison leaves out the search for the spin, and names the outcome") {
  const std::string sulfur =
      R"(system = {units = "bohr", cell = [9, 9, 11], atoms = "S 0 0 0\nS 0 0 3.6"}
                                basis.ecut = 5
                                electrons.multiplicity = )";
  const Comparison sought = compare(test::deck(sulfur + "'auto'"), {}, 1);
  Comparison told = compare(test::deck(sulfur + "3"), {}, 1);
  for (const int m : {0, 1}) CHECK(sought.methods[m].evaluations == told.methods[m].evaluations);
  CHECK_THAT(verdict_of(told), Catch::StartsWith("the same energy; "));

  told.methods[0] = {.energy = -1, .evaluations = 900, .seconds = 6, .history = {}};
  told.methods[1] = {
      .energy = -1.2, .evaluations = 100, .seconds = 2, .converged = 1, .history = {}};
  CHECK(verdict_of(told) == "SCF did not converge; AFBB is lower by 2.0e-01 hartree");
  told.methods[0].converged = 1;
  CHECK(verdict_of(told) ==
        "AFBB is lower by 2.0e-01 hartree; AFBB is 3.0 times as "
        "fast, with 100 applications of H against 900");
}

}  // namespace orthowave
