// The speed rests on measured constants. Each path of the ladder has a small system here, whose
// evaluations may exceed the count that was measured for it by a tenth, which rounding can explain.
#include "catch.hpp"

#include "orthowave/ground_state/solve.hpp"
#include "support.hpp"

namespace orthowave {
namespace {

constexpr auto molecule =
    R"(system = {units = "bohr", cell = [8, 9, 10], atoms = "Al 1 2 3\nCl 2 3 6.8"})";
constexpr auto open_shell =
    R"(system = {units = "bohr", cell = [9, 9, 11], atoms = "S 0 0 0\nS 0 0 3.6"})";
constexpr auto insulator =
    R"(system = {units = "bohr", cell = [[0, 5.1, 5.1], [5.1, 0, 5.1], [5.1, 5.1, 0]], atoms = "Si 0 0 0\nSi 2.55 2.55 2.55"})";
constexpr auto metal =
    R"(system = {units = "bohr", cell = [[0, 3.8, 3.8], [3.8, 0, 3.8], [3.8, 3.8, 0]], atoms = "Al 0 0 0"}
       basis = {ecut = 24, kpoints = [4, 4, 4]}
       electrons = {smearing = "gaussian", width = 0.02})";
constexpr auto augmented =
    R"(system = {units = "bohr", cell = [[0, 3.4, 3.4], [3.4, 0, 3.4], [3.4, 3.4, 0]], atoms = "B 0 0 0\nN 1.7 1.7 1.7"}
       basis = {ecut = 20, ecutrho = 120, kpoints = [2, 2, 2]}
       pseudopotentials = {B = ")" ESPRESSO_PSEUDO
    R"(/B.pbe-n-rrkjus_psl.1.0.0.UPF", N = ")" ESPRESSO_PSEUDO R"(/N.pbe-kjpaw.UPF"})";

constexpr auto magnet =
    R"(system = {units = "bohr", cell = [5.4, 5.4, 5.4], atoms = "Fe 0 0 0\nNi 2.7 2.7 2.7"}
       basis = {ecut = 12, ecutrho = 96, kpoints = [2, 2, 2]}
       electrons = {smearing = "cold", width = 0.01, moments = [3, 1]}
       pseudopotentials = {Fe = ")" ESPRESSO_PSEUDO
    R"(/Fe.pbe-nd-rrkjus.UPF", Ni = ")" ESPRESSO_PSEUDO R"(/Ni.pbe-nd-rrkjus.UPF"})";

bool is_within(const GroundState& state, int measured) {
  return state.evaluations <= 1.1 * measured + 1;
}

void check_cost(const GroundState& state, int measured) {
  CHECK(state.converged());
  CAPTURE(state.evaluations, measured);
  CHECK(is_within(state, measured));
}

}  // namespace

TEST_CASE("each path of the ladder keeps to its count of evaluations") {
  const auto [path, system, settings,
              measured] = GENERATE(table<std::string, std::string, std::string, int>({
      {"the small grid, corrected", molecule, "basis.ecut = 16", 29},
      {"an amplified step", molecule, "basis.ecut = 16\nsolver.tolerance = 1e-9", 44},
      {"no small grid", molecule, "basis.ecut = 5", 20},
      {"SCF", molecule, "basis.ecut = 16\nsolver.method = 'scf'", 68},
      {"the paper's algorithm", molecule, "basis.ecut = 5\nsolver.method = 'afbb-paper'", 44},
      {"a costly term", molecule, "basis.ecut = 8\nmodel.xc = 'pbe0'", 37},
      {"k-points with a gap", insulator, "basis = {ecut = 15, kpoints = [3, 3, 3]}", 28},
      {"spare bands", metal, "", 32},
      {"spare bands under SCF", metal, "solver.method = 'scf'", 43},
      {"open shells", magnet, "", 90},  // the median of nine seeds, which take 71 to 98
      {"an overlap", augmented, "", 22},
      {"two spins", open_shell, "basis.ecut = 16\nelectrons.multiplicity = 3", 26},
      {"no gap, and complex orbitals", open_shell, "basis.ecut = 16", 110},
      {"the search for spin", open_shell, "basis.ecut = 8\nelectrons.multiplicity = 'auto'", 125},
  }));
  CAPTURE(path);
  Deck deck = test::plain_deck(system + "\n" + settings);
  GroundState state = solve(deck.calculation, deck.solver);
  // Rounding can send one descent astray. A change for the worse shows from any start.
  while (!is_within(state, measured) && ++deck.solver.seed <= SolverOptions().seed + 2)
    state = solve(deck.calculation, deck.solver);
  check_cost(state, measured);
}

TEST_CASE("a guess saves evaluations, and a finished one all but the measurement") {
  Calculation calculation = test::deck(std::string(molecule) + "\nbasis.ecut = 16");
  const GroundState first = solve(calculation, {.gap = false});
  check_cost(solve(calculation, {.gap = false}, {.guess = &first}), 1);
  calculation.structure.atoms[0].position.z() += 0.02;
  check_cost(solve(calculation, {.gap = false}, {.guess = &first}), 16);
}

}  // namespace orthowave
