// The cheap stages against the published algorithm, which has the full grid and double precision
// only.
#include <catch2/catch.hpp>

#include "orthowave/ground_state/solve.hpp"
#include "support.hpp"

namespace orthowave {

TEST_CASE("small grids and single precision lead to the same state, far below their own errors") {
  const Calculation calculation = test::deck(GENERATE(
      as<std::string>{},
      R"(system = {units = "bohr", cell = [8, 9, 10], atoms = "Al 1 2 3\nCl 2 3 6.8"}
         model.xc = "lda_x+lda_c_pw"
         basis.ecut = 16)",
      R"(system = {units = "bohr", cell = [[0, 3.8, 3.8], [3.8, 0, 3.8], [3.8, 3.8, 0]], atoms = "Al 0 0 0"}
         model.xc = "pbe"
         basis = {ecut = 24, kpoints = [3, 3, 3]}
         electrons = {smearing = "gaussian", width = 0.03})"));
  const GroundState plain = solve(calculation, {.method = Method::afbb_paper, .tolerance = 1e-7});
  REQUIRE(plain.converged());

  double electrons = 0;
  const Context context{.on_step =
                            [](const Step& step) {
                              return step.iteration == 2 ? Request::checkpoint : Request::proceed;
                            },
                        .on_checkpoint =
                            [&](const GroundState& early) {
                              REQUIRE(early.density.rows() == plain.density.rows());
                              electrons = early.density.mean() * early.structure.cell.volume();
                            }};
  const GroundState state = solve(
      calculation, {.method = GENERATE(Method::afbb, Method::scf), .tolerance = 1e-9}, context);
  CHECK(state.converged());
  CHECK(state.energy.total() == Approx(plain.energy.total()).epsilon(0).margin(1e-10));
  CHECK((state.density - plain.density).abs().maxCoeff() < 1e-6);
  CHECK(electrons == Approx(plain.electrons).epsilon(1e-4));
}

}  // namespace orthowave
