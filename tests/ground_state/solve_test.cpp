#include "orthowave/ground_state/solve.hpp"

#include <algorithm>
#include "catch.hpp"

#include "orthowave/ground_state/bands.hpp"
#include "orthowave/ground_state/objective/smearing.hpp"
#include "orthowave/structure/units.hpp"
#include "support.hpp"

namespace orthowave {
namespace {

bool has_note(const GroundState& state, const std::string& words) {
  return std::ranges::any_of(
      state.notes, [&](const std::string& note) { return note.find(words) != std::string::npos; });
}

Calculation tiny(const std::string& atoms, const std::string& more = "") {
  return test::deck("system = {units = 'bohr', cell = [6, 6, 6], atoms = \"" + atoms +
                    "\"}\nbasis = {ecut = 2.5}\n" + more);
}

Calculation electron_gas(const std::string& electrons) {
  return test::deck(
      "system = {units = 'bohr', cell = [4, 4, 4]}\nbasis = {ecut = 5}\nmodel = {xc = "
      "'lda_x'}\nelectrons = " +
      electrons);
}

}  // namespace

TEST_CASE("two electrons in a box are uniform, with free-electron bands") {
  const Calculation gas = electron_gas("{count = 2, bands = 3}");
  const GroundState state =
      solve(gas, {.method = GENERATE(Method::afbb, Method::afbb_paper, Method::scf)});
  const double exchange = -std::cbrt(3 / pi * 2 / 64);
  const double first_shell = std::pow(2 * pi / 4, 2) / 2;
  CHECK(state.energy.total() == Approx(1.5 * exchange).epsilon(1e-10));
  CHECK(*state.gap == Approx(first_shell).margin(1e-3));
  CHECK(state.blocks[0].eigenvalues[2] == Approx(exchange + first_shell).margin(1e-6));

  const Bands bands = band_energies(gas, state, {{Vector3(0.25, 0, 0)}, {Vector3(1.5, 0, 0)}}, 2);
  CHECK(bands.converged);
  const Eigen::Array22d wave_numbers{{0.25, 0.5}, {0.75, 0.5}};
  CHECK(
      (bands.levels[0].array() - exchange - first_shell * wave_numbers.square()).abs().maxCoeff() <
      1e-6);
  const DensityOfStates dos = density_of_states(stored_bands(state), 2, 0.05, 400);
  CHECK(dos.states.sum() * (dos.energies[1] - dos.energies[0]) == Approx(2 * 3));
}

TEST_CASE("a hydrogen atom is a doublet with an empty spin") {
  const GroundState state =
      solve(tiny("H 0 0 0"), {.method = GENERATE(Method::afbb, Method::scf), .forces = true});
  CHECK(state.converged());
  CHECK(has_note(state, "doublet"));
  CHECK(state.magnetization == 1);
  CHECK(state.density.col(1).maxCoeff() == 0);
  CHECK(state.forces->norm() < 1e-5);
}

TEST_CASE("orbitals become complex when a filled level lies above an empty one") {
  // Carbon's two p electrons in one orbital: p_x + i·p_y is rounder than p_x, and so lower.
  const Calculation carbon = tiny("C 0 0 0");
  const GroundState real = solve(carbon, {.orbitals = OrbitalField::real});
  const GroundState automatic = solve(carbon);
  CHECK(*real.gap < 0);
  CHECK(has_note(real, "smearing"));
  CHECK(automatic.converged());
  CHECK_FALSE(automatic.real_orbitals);
  CHECK(automatic.energy.total() < real.energy.total() - 1e-4);
  CHECK(automatic.energy.total() ==
        Approx(solve(carbon, {.orbitals = OrbitalField::complex}).energy.total())
            .margin(1e-8)
            .epsilon(0));
}

TEST_CASE("bands are added until the last is empty, unless their number is given") {
  Calculation hot = tiny("Al 0 0 0", "electrons = {smearing = 'fermi-dirac', width = 0.08}");
  hot.basis.ecut = 5;
  const GroundState automatic = solve(hot, {.tolerance = 1e-4});
  CHECK(automatic.converged());
  CHECK(automatic.blocks[0].occupations.minCoeff() < 2e-4);
  CHECK(automatic.blocks[0].occupations.sum() == Approx(3));
  hot.electrons.bands = 4;
  CHECK(has_note(solve(hot, {.tolerance = 1e-4}), "too few bands"));
}

TEST_CASE("an interrupted run goes on from its checkpoint or its result") {
  const Calculation h2 = tiny("H 0 0 0\\nH 0 0 1.4");
  const SolverOptions options{.method = GENERATE(Method::afbb, Method::scf)};
  GroundState checkpoint;
  const GroundState stopped =
      solve(h2, options,
            {.on_step =
                 [](const Step& step) {
                   return step.iteration < 2 ? Request::checkpoint : Request::stop;
                 },
             .on_checkpoint = [&](const GroundState& state) { checkpoint = state; }});
  CHECK(stopped.status == Termination::interrupted);
  CHECK(checkpoint.iterations == 1);

  const GroundState whole = solve(h2, options);
  CHECK(solve(h2, options, {.guess = &checkpoint}).energy.total() ==
        Approx(whole.energy.total()).epsilon(1e-11));
  CHECK(solve(h2, options, {.guess = &whole}).iterations == 0);
  CHECK_THROWS_WITH(solve(tiny("He 0 0 0"), options, {.guess = &whole}),
                    Catch::Contains("other atoms"));
}

TEST_CASE("neither a guess nor a start without moments holds a run at a saddle point") {
  const auto energy = [](const Calculation& calculation, const SolverOptions& options,
                         const GroundState* guess) {
    return solve(calculation, options, {.guess = guess}).energy.total();
  };
  const Calculation carbon = tiny("C 0 0 0");
  const GroundState real = solve(carbon, {.orbitals = OrbitalField::real});
  CHECK(energy(carbon, {.orbitals = OrbitalField::complex}, &real) < real.energy.total() - 1e-4);

  const Calculation hydrogen =
      tiny("H 0 0 0", "electrons = {smearing = 'gaussian', width = 1e-3, spin_polarized = true}");
  CHECK(energy(hydrogen, {.method = Method::scf}, nullptr) ==
        Approx(energy(tiny("H 0 0 0"), {}, nullptr)).epsilon(1e-9));

  Calculation flipped = carbon;
  flipped.structure.atoms[0].moment = 2;
  CHECK_THROWS_WITH(energy(flipped, {}, &real), Catch::Contains("other starting moments"));
}

TEST_CASE("not converging is a status") {
  const Calculation helium = tiny("He 0 0 0");
  CHECK(solve(helium, {.max_iterations = 1}).status == Termination::iteration_limit);
  CHECK(solve(helium, {.tolerance = 1e-30}).status == Termination::stalled);
  const GroundState cold =
      solve(tiny("H 0 0 0", "electrons = {smearing = 'cold', width = 0.05}"), {.tolerance = 1e-30});
  CHECK(cold.status == Termination::stalled);
}

TEST_CASE("impossible calculations are refused with their cause") {
  const auto refusal = [](const Calculation& calculation, const std::string& words) {
    CHECK_THROWS_WITH(solve(calculation), Catch::Contains(words));
  };
  refusal(tiny("H 0 0 0", "electrons = {multiplicity = 1}"), "odd electron count");
  refusal(tiny("H 0 0 0", "electrons = {charge = 1}"), "0 electrons");
  refusal(tiny("He 0 0 0", "electrons = {charge = 0.5}"), "use smearing");
  refusal(electron_gas("{count = 200}"), "100 orbitals but only 33 plane waves");
  Calculation large = tiny("He 0 0 0");
  large.basis.fft_grid = {2, 12, 12};
  refusal(large, "fft_grid has 2 points");
  large.basis = {1e4};
  large.structure.cell = Cell(300 * Matrix3::Identity());
  refusal(large, "GB of memory");
}

TEST_CASE("each smearing's entropy makes its occupation stationary") {
  const Smearing kind = GENERATE(Smearing::fermi_dirac, Smearing::gaussian, Smearing::cold);
  const double x = GENERATE(-3.0, -0.4, 0.0, 1.7);
  const double slope = test::derivative([&](double t) { return detail::occupation(kind, x + t); });
  CHECK(detail::occupation_slope(kind, x) == Approx(-slope).margin(1e-8));
  CHECK(test::derivative([&](double t) { return detail::entropy(kind, x + t); }) ==
        Approx(x * slope).margin(1e-8));
}

}  // namespace orthowave
