#include "orthowave/ground_state/run_plan.hpp"

#include <variant>

#include "orthowave/ground_state/run/stages.hpp"
#include "orthowave/parallel/machine.hpp"

namespace orthowave::detail {
namespace {

/// Above this estimate, a stage's memory is worth giving back to the system.
constexpr double many_bytes = 400e6;

using AnyBench =
    std::variant<Bench<float>, Bench<double>, Bench<std::complex<float>>, Bench<Complex>>;

/// Moves the orbitals into the number type of `stage`.
void convert_for(const Stage& stage, bool to_complex, const Blocks& blocks, AnyBench& bench) {
  AnyBench next;
  const bool single = stage.precision == Precision::single;
  if (to_complex) next = single ? AnyBench(Bench<std::complex<float>>()) : Bench<Complex>();
  if (!to_complex && !single) next = Bench<double>();
  if (next.index() == bench.index()) return;
  const auto take = [&]<class To, class From>(Bench<To>& to, Bench<From>& from) {
    if constexpr (!std::is_same_v<To, From> && (is_complex<To> || !is_complex<From>)) {
      if (!from.point.x.empty()) to.point = convert<To>(blocks, std::move(from.point));
    }
  };
  std::visit(take, next, bench);
  bench = std::move(next);
}

}  // namespace

GroundState climb_ladder(const RunPlan& plan, const Context& context) {
  if (plan.trail) plan.trail->meet(plan);
  Stages stages(plan, context);
  const Ladder& ladder = stages.ladder();
  AnyBench bench;
  for (Rung rung = ladder.first(stages.start());;) {
    convert_for(rung.stage, stages.is_complex(), stages.blocks(), bench);
    if (plan.sizes.bytes > many_bytes || plan.budget.capacity) release_freed_memory();
    const Finding found = std::visit([&](auto& at) { return stages.perform(rung, at); }, bench);
    const std::optional<Rung> next = ladder.next(rung, found);
    if (!next) return std::visit([&](auto& at) { return stages.finish(at); }, bench);
    std::visit([&](auto& at) { stages.hand_on(rung.stage, found, next->stage, at); }, bench);
    rung = *next;
  }
}

}  // namespace orthowave::detail
