// The ladder without orbitals, and the cheap stages against the published algorithm, which has the
// full grid and double precision only.
#include <random>
#include "catch.hpp"

#include "orthowave/ground_state/run/ladder.hpp"
#include "orthowave/ground_state/solve.hpp"
#include "support.hpp"

namespace orthowave {

TEST_CASE("the ladder corrects a model that gains, and gives up one that does not") {
  using namespace detail;
  using enum Stage::Kind;
  const Ladder ladder{.tolerance = 1e-6, .single_floor = 1e-5, .has_cheap_model = true};
  const auto after = [&](const Rung& rung, const Finding& found) {
    return ladder.next(rung, found).value();
  };
  const Rung start = ladder.first(Ladder::Start::afresh);
  CHECK((start.stage.kind == rough && start.stage.is_cheap));
  const Rung check = after(start, {.is_final = true});
  CHECK((check.stage.kind == measure && !check.stage.can_finish()));
  const Rung descent = after(check, {.residual = 1e-2});
  CHECK((descent.stage.kind == corrected && descent.stage.target < 1e-3));

  const Rung second = after(descent, {.is_final = true});
  CHECK(after(second, {.residual = 2e-4}).stage.kind == corrected);
  CHECK(after(second, {.residual = 8e-3}).stage.kind == plain);
  CHECK(after(second, {.residual = 2e-4, .is_hard = true}).stage.kind == plain);
  CHECK(after(descent, {.is_hard = true}).stage.kind == plain);

  const Rung last = after(second, {.residual = 5e-6});
  CHECK((last.stage.kind == measure && last.stage.can_finish()));
  CHECK(after(last, {.residual = 5e-6}).stage.gain > 1);  // below what single precision resolves
  CHECK_FALSE(ladder.next(last, {.is_final = true}));
  CHECK(after(last, {.is_final = true, .needs_complex = true}).stage.kind == plain);
}

TEST_CASE("whatever the stages find, the ladder ends, and in double precision") {
  using namespace detail;
  std::mt19937 random(GENERATE(range(0, 200)));
  const auto chance = [&](int in) { return random() % in == 0; };
  const bool stands_in = chance(4);
  const Ladder ladder{chance(2) ? 1e-4 : 1e-9, 1e-5, stands_in || chance(2), stands_in, chance(8)};
  std::optional<Rung> rung = ladder.first(static_cast<Ladder::Start>(random() % 3));
  double residual = 1;
  bool is_stopped = false;
  Stage stage{};
  for (int count = 0; rung; ++count) {
    REQUIRE(count < 150);
    stage = rung->stage;
    CHECK((!is_stopped || stage.can_finish()));
    CHECK((!stage.is_cheap || ladder.has_cheap_model));
    residual *= chance(6) ? 1.5 : 0.1;
    is_stopped = is_stopped || chance(20);
    const bool is_final =
        stage.kind != Stage::Kind::measure || residual < stage.target || is_stopped;
    rung = ladder.next(*rung, {residual, is_final, is_stopped, chance(10)});
  }
  CHECK(stage.precision == Precision::full);
}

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
