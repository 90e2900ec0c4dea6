// A relaxation ends at a minimum, in the lowest state, and with its vacuum.
#include "catch.hpp"

#include "orthowave/ground_state/dynamics.hpp"
#include "orthowave/structure/internal_coordinates.hpp"
#include "support.hpp"

using namespace orthowave;

namespace {

Calculation molecule_of(const std::string& atoms, const std::string& more = "basis.ecut = 15") {
  return parse_deck("system = {vacuum = 2.6, atoms = '''" + atoms + "'''}\n" + more).calculation;
}

/// The distance, angle or dihedral of the first atoms.
double coordinate_of(const Structure& structure, std::size_t count) {
  std::vector<Vector3> points;
  for (std::size_t a = 0; a < count; ++a) points.push_back(structure.atoms[a].position);
  return detail::internal_coordinate(points) / (count == 2 ? units::angstrom : units::degree);
}

constexpr SolverOptions loosely{.tolerance = 1e-4};

}  // namespace

TEST_CASE("a molecule leaves a symmetric saddle point, unless it is to keep it") {
  const Calculation linear = molecule_of("H 0 0 1.33\nS 0 0 0\nH 0 0 -1.33", "basis.ecut = 10");
  const Relaxation bent = relax(linear, loosely);
  CHECK(bent.converged());
  CHECK(coordinate_of(bent.state.structure, 3) == Approx(92).margin(4));  // as measured for H₂S

  const Relaxation kept = relax(linear, loosely, {.keep_symmetry = true});
  CHECK(kept.converged());
  CHECK(coordinate_of(kept.state.structure, 3) > 179);

  Calculation at_saddle = linear;
  at_saddle.structure = kept.state.structure;
  const Relaxation stayed = relax(at_saddle, loosely, {.keeps_saddle = true});
  CHECK(stayed.converged());
  CHECK(coordinate_of(stayed.state.structure, 3) > 179);
}

TEST_CASE("a soft bond goes on although its force is below the tolerance") {
  const Calculation pair =
      molecule_of("Ar 0 0 0\nAr 0 0 4.5", "basis.ecut = 25\nmodel.xc = 'pbe-d3bj'");
  const Relaxation path = relax(pair, loosely);
  CHECK(path.converged());
  CHECK(path.frames.front().largest_force < RelaxOptions().force_tolerance);
  for (const double shift : {-0.1, 0.1}) {
    Calculation moved = pair;
    moved.structure = path.state.structure;
    moved.structure.atoms[1].position.z() += shift * units::angstrom;
    CHECK(solve(moved, loosely).energy.total() > path.state.energy.total());
  }
}

TEST_CASE("a scan breaks a bond into its atoms, in a box that grows") {
  const std::string settings = "basis.ecut = 10";
  const Relaxation path =
      relax(molecule_of("H 0 0 0\nH 0 0 0.75", settings), loosely, {.scan = "1 2 = 0.75:5.75:3"});
  REQUIRE(path.converged());
  const double atom = solve(molecule_of("H 0 0 0", settings), loosely).energy.total();
  CHECK(path.state.journey.scan[1].energy == Approx(2 * atom).margin(3e-3));
  CHECK(path.state.journey.scan[2].energy == Approx(2 * atom).margin(3e-3));
}

TEST_CASE("atoms that fly apart keep their speed") {
  Calculation pair = molecule_of("He 0 0 0\nHe 0 0 3", "basis.ecut = 8");
  const double speed = 0.1 * units::angstrom / units::femtosecond;
  pair.structure.atoms[0].velocity.z() = -(pair.structure.atoms[1].velocity.z() = speed);
  const Dynamics run = dynamics(pair, loosely, {.steps = 25, .timestep = units::femtosecond});
  CHECK(run.converged());
  CHECK(coordinate_of(run.state.structure, 2) == Approx(3 + 25 * 0.2).margin(0.05));
}

TEST_CASE("a free cell keeps its vacuum") {
  const Calculation sheet =
      parse_deck(
          "system = {atoms = 'Al 0 0 0', cell = [[2.8, 0, 0], [0, 2.8, 0], [0.5, 0, 8]]}\n"
          "basis = {ecut = 8, kpoints = [6, 6, 1]}\nelectrons.width = 0.02")
          .calculation;
  const Relaxation path = relax(sheet, loosely, {.cell = CellFreedom::all});
  CHECK(path.converged());
  const Matrix3 change = path.state.structure.cell.vectors() - sheet.structure.cell.vectors();
  CHECK(change.col(2).norm() < 1e-10);
  CHECK(change(0, 0) < -0.1);
}

TEST_CASE("the stress is that of a converged cutoff, and that of a fixed basis is not") {
  const auto pressure = [](const std::string& basis) {
    const Calculation diamond =
        parse_deck(
            "system = {atoms = '''C 0 0 0\nC 0.89 0.89 0.89''', cell = [[0, 1.78, 1.78], [1.78, 0, "
            "1.78], [1.78, 1.78, 0]]}\nmodel.xc = 'lda'\n[basis]\nkpoints = [4, 4, 4]\n" +
            basis)
            .calculation;
    return -solve(diamond, {.tolerance = 1e-4, .stress = true}).stress->trace() / 3 /
           units::gigapascal;
  };
  const double converged = pressure("ecut = 90\nfixed_basis_stress = true");
  CHECK(pressure("ecut = 42") == Approx(converged).margin(1));
  CHECK(pressure("ecut = 42\nfixed_basis_stress = true") < converged - 5);
}
