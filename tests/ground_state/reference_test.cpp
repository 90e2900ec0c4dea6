// The answers are other programs'. benchmarks/make_references.py shows how they were obtained.
#include <fstream>
#include <nlohmann/json.hpp>
#include "catch.hpp"

#include "orthowave/ground_state/solve.hpp"
#include "support.hpp"

namespace orthowave {
namespace {

nlohmann::json answer_for(const std::string& name) {
  return nlohmann::json::parse(std::ifstream(TEST_DATA "/reference/answers.json")).at(name);
}

}  // namespace

TEST_CASE("energies, forces and stresses are ABINIT's") {
  const std::string name = GENERATE("ammonia", "amino", "barium_sulfide", "magnesium", "iron");
  const Method method = GENERATE(Method::afbb, Method::scf);
  CAPTURE(name, method);
  const nlohmann::json answer = answer_for(name);
  const GroundState state =
      solve(test::reference_deck(name), {.method = method, .forces = true, .stress = true});
  CHECK(state.converged());
  CHECK(state.feasibility < 1e-13);
  CHECK(state.energy.total() == Approx(answer["energy"].get<double>()).margin(1e-7).epsilon(0));

  const Eigen::Matrix3Xd forces = state.forces->colwise() - state.forces->rowwise().mean();
  for (Eigen::Index i = 0; i < forces.size(); ++i) {
    CHECK(forces(i) == Approx(answer["forces"][i / 3][i % 3].get<double>()).margin(5e-6));
  }
  const Matrix3& s = *state.stress;
  const std::array voigt = {s(0, 0), s(1, 1), s(2, 2), s(1, 2), s(0, 2), s(0, 1)};
  for (std::size_t i = 0; i < voigt.size(); ++i) {
    CHECK(voigt[i] == Approx(answer["stress"][i].get<double>()).margin(1e-7));
  }
}

TEST_CASE("cold smearing gives the free energy of pw.x") {
  const GroundState state =
      solve(test::reference_deck("sodium_cold"), {.method = GENERATE(Method::afbb, Method::scf)});
  CHECK(state.converged());
  // pw.x interpolates its pseudopotentials more coarsely.
  CHECK(state.energy.total() ==
        Approx(answer_for("sodium_cold")["energy"].get<double>()).margin(1e-6).epsilon(0));
}

TEST_CASE("every method, start, field and thread count ends at ABINIT's energy") {
  const SolverOptions options = GENERATE(
      SolverOptions{
          .method = Method::afbb_paper, .start = Start::random, .orbitals = OrbitalField::complex},
      SolverOptions{.method = Method::scf, .start = Start::random},
      SolverOptions{.start = Start::random, .seed = 5},
      SolverOptions{.orbitals = OrbitalField::complex, .threads = 1}, SolverOptions{.threads = 3});
  const GroundState state = solve(test::reference_deck("ammonia"), options);
  CHECK(state.converged());
  CHECK(state.residual <= 1e-6);
  CHECK(state.real_orbitals == (options.orbitals != OrbitalField::complex));
  CHECK(state.energy.total() ==
        Approx(answer_for("ammonia")["energy"].get<double>()).margin(1e-7).epsilon(0));
}

}  // namespace orthowave
