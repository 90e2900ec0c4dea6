// What the code around the terms must handle without knowing them.
#include <fstream>
#include "catch.hpp"

#include "orthowave/energy/system.hpp"
#include "orthowave/ground_state/plan.hpp"
#include "orthowave/ground_state/scf/mixing.hpp"
#include "orthowave/ground_state/solve.hpp"
#include "orthowave/io/result_file.hpp"
#include "support.hpp"

namespace orthowave::detail {

TEST_CASE("the manual's table of combinations is that of the terms' traits") {
  std::ifstream manual(TEST_DATA "/../../docs/deck.md");
  std::string line;
  while (std::getline(manual, line) && line != "## Combinations") {
  }
  int rows = 0;
  while (std::getline(manual, line) && !line.starts_with("## ")) {
    if (!line.starts_with("| `")) continue;
    const std::size_t end = line.find('`', 3);
    const Model model = test::deck("system = {cell = [9, 9, 9], atoms = 'He 0 0 0'}\nmodel." +
                                   line.substr(3, end - 3))
                            .model;
    std::string expected = "` |";
    for (int use = 0; use <= static_cast<int>(Use::spinors); ++use)
      expected += allows(model, static_cast<Use>(use)) ? " yes |" : " no |";
    CHECK(line.substr(end) == expected);
    ++rows;
  }
  CHECK(rows >= 4);
}

TEST_CASE("a barred use is refused by the name of its term") {
  Calculation hybrid =
      test::deck("system = {cell = [4, 4, 4], atoms = 'He 0 0 0'}\nmodel.xc = 'pbe0'");
  hybrid.model.spin_orbit = true;
  CHECK_THROWS_WITH(plan(hybrid, {}),
                    Catch::StartsWith("a hybrid functional cannot take spin-orbit"));
}

TEST_CASE("a field moves a harmonic well's electrons rigidly, and pulls an ion by its charge") {
  // Kohn's theorem: the energy falls by N·E²/2ω², whatever the interaction.
  Calculation dot = test::deck(R"(
    system = {units = "bohr", cell = [10, 10, 10]}
    model = {xc = "lda_x", boundary = "isolated", harmonic_frequency = 1}
    basis.ecut = 12
    electrons.count = 2)");
  const double at_rest = solve(dot).energy.total();
  dot.model.field = {0.06, -0.06, 0};  // across the centre's position, which then adds nothing
  CHECK(solve(dot).energy.total() - at_rest ==
        Approx(-dot.model.field.squaredNorm()).epsilon(1e-3));

  const Calculation ion = test::deck(R"(
    system = {atoms = "Li 0 0 0"}
    model.field = [0, 0.01, 0.02]
    basis.ecut = 10
    electrons.charge = 1)");
  const Vector3 force = solve(ion, {.forces = true}).forces.value().col(0);
  CHECK((force - ion.model.field).norm() < 2e-4);

  CHECK_THROWS_WITH(
      plan(test::deck(
          "system = {cell = [3, 3, 12], atoms = 'He 0 0 0'}\nmodel.field = [0, 0.01, 0.01]")),
      Catch::Contains("cell vector 2"));
}

TEST_CASE("τ goes wherever ρ goes") {
  const Calculation c =
      test::deck("system = {cell = [3, 3, 3], atoms = 'He 0 0 0'}\nbasis.ecut = 6");
  const System exact(c.structure, c.pseudopotentials, c.model, c.basis, 1, {});
  const System cheap(exact, {9, 9, 9}, {9, 9, 9});
  const auto wave = [](const Grid& grid, double size) {
    SpinField field(grid.size(), 1);
    for (Index i = 0; i < grid.size(); ++i)
      field(i) = 1 + size * std::cos(2 * M_PI * grid.fractional(i)[0]);
    return Densities{field, 2 * field};
  };
  const Densities moved = exact.from_grid_of(cheap, wave(cheap.grid, 0.3));
  CHECK((moved.kinetic - wave(exact.grid, 0.3).kinetic).abs().maxCoeff() < 1e-12);

  // Pulay's mixing solves a linear problem with one mode in two steps.
  PulayMixer mixer(exact.fields, 1, 0.5, 0);
  Densities input = wave(exact.grid, 0);
  for (int step = 0; step < 2; ++step) mixer.mix(input, moved);
  CHECK((input.kinetic - moved.kinetic).abs().maxCoeff() < 1e-8);
}

TEST_CASE("two kinds of one element keep their own pseudopotentials, in a run and in its file") {
  const Calculation pair = test::deck(R"(
    system = {cell = [3, 3, 3], atoms = "Li1 0 0 0\nLi2 1.5 1.5 1.5"}
    basis = {ecut = 4, kpoints = [2, 2, 2]}
    pseudopotentials = {Li = "GTH-PADE-q1", Li2 = "GTH-PADE-q3"})");
  CHECK(pair.structure.atoms[0].label == 0);  // which no setting names
  const GroundState state = solve(pair, {.tolerance = 1e-3});
  CHECK(state.electrons == 4);
  CHECK(state.space_group == "Pm-3m (221)");  // of CsCl, and not of the bcc metal

  const auto path = std::filesystem::temp_directory_path() / "orthowave_two_kinds.h5";
  write_result(path, pair, state, "");
  CHECK(plan(read_result(path).calculation).electrons == 4);
  std::filesystem::remove(path);
}

}  // namespace orthowave::detail
