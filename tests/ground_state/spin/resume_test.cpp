#include "catch.hpp"

#include <random>

#include "orthowave/ground_state/solve.hpp"
#include "support.hpp"

namespace orthowave {

TEST_CASE("a run that is stopped anywhere and resumed ends as one that was not") {
  const std::string dimer =
      R"(system = {units = "bohr", cell = [8, 8, 10], atoms = "S 0 0 0\nS 0 0 3.6"}
                               basis.ecut = 4)";
  const std::string bond =
      R"(system = {units = "bohr", cell = [8, 8, 12], atoms = "H 0 0 0\nH 0 0 4"}
                              basis.ecut = 4)";
  const std::string crystal =
      R"(system = {units = "bohr", cell = [10, 7, 7], atoms = "H 0 0 0\nH 5 0 0"}
                                 basis = {ecut = 4, kpoints = [2, 3, 3]})";
  const std::string smeared = "electrons = {smearing = 'cold', width = 0.01, ";
  const auto [system, settings] = GENERATE_COPY(table<std::string, std::string>({
      {dimer, "electrons.multiplicity = 3"},
      {dimer, "electrons.multiplicity = 'auto'"},
      {dimer, "electrons.multiplicity = 'auto'\nsolver.method = 'scf'"},
      {dimer, "electrons.multiplicity = 'auto'\nmodel.xc = 'pbe0'"},
      {dimer, smeared + "multiplicity = 'auto'}"},
      {bond, "electrons.multiplicity = 'auto'"},
      {bond, "electrons.multiplicity = 'auto'\nmodel.xc = 'pbe0'"},
      {bond, "electrons.moments = [1, -1]\nsolver.method = 'afbb-paper'"},
      {bond, "pseudopotentials.H = '" ESPRESSO_PSEUDO "/H.pbe-kjpaw.UPF'"},
      {crystal, smeared + "moments = [1, -1]}"},
      {crystal, smeared + "moments = [1, -1]}\nsolver.method = 'scf'"},
      {crystal, smeared + "magnetization = 0.5}"},
  }));
  CAPTURE(system, settings);
  const Deck deck = test::plain_deck(system + "\n" + settings);
  const GroundState whole = solve(deck.calculation, deck.solver);
  REQUIRE(whole.converged());

  std::mt19937 engine(1);
  const auto steps = static_cast<int>(whole.history.size());
  for (int third = 0; third < 3; ++third) {
    int left = (third * steps + static_cast<int>(engine() % steps)) / 3;
    CAPTURE(left, steps);
    std::optional<GroundState> checkpoint;
    const auto on_step = [&](const Step& /*step*/) {
      --left;
      return left == 0 ? Request::checkpoint : left < 0 ? Request::stop : Request::proceed;
    };
    const GroundState stopped =
        solve(deck.calculation, deck.solver,
              {.on_step = on_step,
               .on_checkpoint = [&](const GroundState& state) { checkpoint = state; }});
    for (const GroundState* stored :
         {&stopped, checkpoint ? &std::as_const(*checkpoint) : nullptr}) {
      if (!stored) continue;
      const GroundState resumed = solve(deck.calculation, deck.solver, {.guess = stored});
      CHECK(resumed.converged());
      CHECK(resumed.energy.total() == Approx(whole.energy.total()).epsilon(0).margin(1e-6));
      CHECK(resumed.absolute_magnetization == Approx(whole.absolute_magnetization).margin(1e-3));
    }
  }
}

}  // namespace orthowave
