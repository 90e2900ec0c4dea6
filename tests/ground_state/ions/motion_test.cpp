#include "catch.hpp"

#include <algorithm>
#include <random>

#include "orthowave/ground_state/dynamics.hpp"
#include "orthowave/ground_state/ions/thermostat.hpp"
#include "orthowave/ground_state/saddle.hpp"
#include "orthowave/ground_state/start/orbital_history.hpp"
#include "orthowave/ground_state/vibrations.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/internal_coordinates.hpp"
#include "support.hpp"

namespace orthowave {
namespace {

Calculation in_box(const std::string& atoms, const std::string& more = "basis.ecut = 10") {
  return test::deck("system = {units = 'bohr', cell = [10, 10, 10], atoms = \"" + atoms + "\"}\n" +
                    more);
}

Calculation ammonia(double height) {
  return in_box(
      "N 0 0 " + std::to_string(height) + "\\nH 2 0 0\\nH -1 1.7320508 0\\nH -1 -1.7320508 0",
      "basis.ecut = 16");
}

constexpr auto bent = R"(O 0 0 0\nH 0 1.6 1.2\nH 0.1 -1.5 1.2)";

Calculation at(Calculation calculation, const GroundState& state) {
  calculation.structure = state.structure;
  return calculation;
}

double coordinate(const Structure& structure, const std::vector<int>& atoms) {
  std::vector<Vector3> points;
  points.reserve(atoms.size());
  for (const int a : atoms) points.push_back(structure.atoms[a].position);
  return detail::internal_coordinate(points);
}

}  // namespace

TEST_CASE("a small oscillation has the period that the curvature gives") {
  Calculation pair = in_box("H 0 0 0\\nH 0 0 1.5");
  pair = at(pair, relax(pair, {}, {.force_tolerance = 1e-5}).state);
  const auto stretched = [&](double by) {
    Calculation moved = pair;
    moved.structure.atoms[0].position.z() -= by / 2,
        moved.structure.atoms[1].position.z() += by / 2;
    return moved;
  };
  const auto energy = [&](double by) { return solve(stretched(by)).energy.total(); };
  const double amplitude = 0.01, rest = coordinate(pair.structure, {0, 1});
  const double spring =
      (energy(amplitude) + energy(-amplitude) - 2 * energy(0)) / (amplitude * amplitude);
  const double period =
      2 * pi * std::sqrt(mass_of(pair.structure.atoms[0]) * units::dalton / 2 / spring);

  std::vector<double> lengths;
  dynamics(stretched(amplitude), {}, {.steps = 50, .timestep = period / 40, .step_tolerance = 1e-5},
           {}, [&](const Frame& frame, const GroundState&) {
             lengths.push_back(coordinate(frame.structure, {0, 1}));
           });
  REQUIRE(lengths.size() == 51);
  for (int n = 0; n <= 50; n += 5)
    CHECK(lengths[n] - rest ==
          Approx(amplitude * std::cos(2 * pi * n / 40)).margin(0.03 * amplitude));
}

TEST_CASE("dynamics runs backwards to its start, and each step is cheap") {
  const auto [atoms, more] = GENERATE(table<std::string, std::string>({
      {bent, "basis.ecut = 10"},
      {bent, "basis.ecut = 8\nelectrons.charge = 1\nmodel = {xc = 'pbe', boundary = 'isolated'}"},
      {bent, "basis.ecut = 6\nsolver.method = 'scf'"},
      {"H 0 0 0\\nH 0 0 1.6", "basis.ecut = 6\nmodel.xc = 'pbe0'"},
      {"H 0 0 0\\nH 0 0 1.6",
       "basis.ecut = 6\npseudopotentials.H = '" ESPRESSO_PSEUDO "/H.pbe-kjpaw.UPF'"},
      {"Al 0 0 0\\nAl 4.5 1 0",
       "basis = {ecut = 3, kpoints = [2, 1, 1]}\nelectrons = {smearing = 'gaussian', width = "
       "0.02}"},
  }));
  CAPTURE(more);
  const Calculation start = in_box(atoms, more);
  const SolverOptions solver = {.method = more.ends_with("'scf'") ? Method::scf : Method::afbb};
  const DynamicsOptions options{.steps = 12, .timestep = 12, .temperature = 500};
  const Dynamics out = dynamics(start, solver, options);
  REQUIRE(out.converged());
  Calculation turned = at(start, out.state);
  for (Atom& atom : turned.structure.atoms) atom.velocity *= -1;
  const Dynamics back = dynamics(turned, solver, options);
  for (std::size_t a = 0; const Atom& atom : start.structure.atoms) {
    CHECK((out.state.structure.atoms[a].position - atom.position).norm() > 2e-3);
    CHECK((back.state.structure.atoms[a++].position - atom.position).norm() < 5e-4);
  }
  const std::vector<DynamicsStep>& steps = out.state.journey.dynamics;
  CHECK(steps[0].temperature == Approx(500));
  CHECK(steps[12].conserved == Approx(steps[0].conserved).epsilon(0).margin(1e-4));
  if (solver.method == Method::afbb)
    CHECK(steps[9].evaluations + steps[10].evaluations + steps[11].evaluations <= 3 * 8);
}

TEST_CASE("the thermostat gives the kinetic energy its canonical mean and variance") {
  Structure gas = in_box(bent).structure;
  detail::draw_velocities(10, 1, gas);
  std::mt19937_64 seeds(1);
  Eigen::ArrayXd energies(20000);
  for (double& energy : energies) {
    const double before = detail::kinetic_energy(gas);
    energy = before + detail::exchange_heat(300, 1, seeds(), gas);
  }
  const double quantum = 300 * units::kelvin;  // for six degrees of freedom
  CHECK(energies[19999] == Approx(detail::kinetic_energy(gas)));
  CHECK(energies.mean() == Approx(3 * quantum).epsilon(0.02));
  CHECK((energies - energies.mean()).square().mean() ==
        Approx(3 * quantum * quantum).epsilon(0.06));
}

TEST_CASE("kriging along a line is extrapolation by a polynomial") {
  const Eigen::VectorXd weights = detail::kriging_weights(
      Eigen::RowVector2d(-0.01, -0.02), Eigen::Array3d::Zero(), Eigen::VectorXd::Constant(1, 0.01));
  CHECK(weights[0] == Approx(-3).margin(0.01));
  CHECK(weights[1] == Approx(1).margin(0.01));
}

TEST_CASE("ammonia's saddle and the top of its path are planar") {
  const double planar = relax(ammonia(0)).state.energy.total();
  const Relaxation top = saddle(ammonia(0.2));
  CHECK(top.converged());
  CHECK(top.state.energy.total() == Approx(planar).epsilon(0).margin(3e-5));
  const Eigen::VectorXd frequencies = vibrations(at(ammonia(0), top.state), top.state).frequencies;
  CHECK((frequencies.array() < -200).count() == 1);

  const GroundState up = relax(ammonia(0.8)).state, down = relax(ammonia(-0.8)).state;
  const ReactionPath first =
      reaction_path(at(ammonia(0), up), down.structure, {}, {.max_steps = 1, .images = 2});
  CHECK(first.status == Termination::iteration_limit);
  const ReactionPath path =
      reaction_path(at(ammonia(0), up), down.structure, {}, {.images = 2}, {.guess = &first.state});
  CHECK(path.converged());
  CHECK(path.images[path.highest].energy == Approx(planar).epsilon(0).margin(3e-5));
}

TEST_CASE("a held coordinate keeps its value, and a scan visits the minima with each") {
  const Calculation water = in_box(bent);
  const Relaxation held = relax(water, {}, {.hold = "1 2; 2 1 3 = 120"});
  CHECK(held.converged());
  CHECK(coordinate(held.state.structure, {0, 1}) == Approx(2));
  CHECK(coordinate(held.state.structure, {1, 0, 2}) == Approx(120 * units::degree));
  const Vector3 free =
      (held.state.structure.atoms[2].position - held.state.structure.atoms[0].position)
          .normalized();
  CHECK(std::abs(free.dot(held.state.forces->col(2))) < 6e-4);

  // A pinned molecule cannot turn to please its images.
  Calculation pinned = water;
  std::vector<Atom>& atoms = pinned.structure.atoms;
  atoms[0].fixed = atoms[1].fixed = {true, true, true}, atoms[2].fixed[0] = true;
  const std::vector<ScanStop> scan =
      relax(pinned, {}, {.scan = "2 1 3 = 100:120:3"}).state.journey.scan;
  REQUIRE(scan.size() == 3);
  CHECK(scan[1].value == Approx(110));
  CHECK(scan[1].energy == Approx(relax(pinned, {}, {.hold = "2 1 3 = 110"}).state.energy.total())
                              .epsilon(0)
                              .margin(1e-6));

  for (const char* text : {"1", "1 1", "1 4", "1 2; 2 1", "1 2 = x", "2 1 3 = 180"})
    CHECK_THROWS_AS(relax(water, {}, {.hold = text}), InputError);
}

TEST_CASE("a dihedral is positive if the far bond is turned clockwise") {
  const std::array<Vector3, 4> points{Vector3(1, 0, 0), Vector3(0, 0, 0), Vector3(0, 0, 1),
                                      Vector3(0, 1, 1)};
  CHECK(detail::internal_coordinate(points) == Approx(pi / 2));
}

}  // namespace orthowave
