// A GGA's LocalFrame takes the sign of m only while m stays near one axis. Whether it does shows
// only at the end: spin-orbit coupling turns it every way within a heavy atom's open shell.
#include "orthowave/energy/local_frame.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/ground_state/run/trail.hpp"
#include "orthowave/ground_state/spin/trials.hpp"

namespace orthowave::detail {
namespace {

bool may_take_sign(const RunPlan& plan) {
  return plan.filling.has_vectors && common_axis(plan.calculation.structure) &&
         Functional(plan.calculation.model.xc, 1).uses_gradient();
}

RunPlan framed(RunPlan plan, bool is_off_axis) {
  plan.is_off_axis = is_off_axis;
  return plan;
}

}  // namespace

bool has_left_axis(const GroundState& state) {
  constexpr double least_magnetization = 0.01, least_share = 0.03;
  return state.density.cols() == 4 && common_axis(state.structure) &&
         state.absolute_magnetization > least_magnetization &&
         share_off_axis(state.density) > least_share;
}

GroundState run_stages(const RunPlan& plan, const Context& given) {
  const auto turned =
      given.guess ? turned_to(plan.calculation.basis.kpoints, *given.guess) : std::nullopt;
  Context context = given;
  if (turned) context.guess = &*turned;
  if (plan.is_off_axis.has_value() || !may_take_sign(plan)) return climb_ladder(plan, context);
  const auto is_off_axis = [&](const GroundState* state) {
    return context.ranks.max(state && has_left_axis(*state) ? 1 : 0) > 0;
  };
  bool is_off = is_off_axis(context.guess);
  GroundState state =
      is_off ? climb_ladder(framed(plan, true), context) : climb_ladder(plan, context);
  const bool has_ended = state.converged() || state.status == Termination::stalled;
  if (has_ended && is_off != is_off_axis(&state)) {
    is_off = !is_off;
    if (plan.trail) plan.trail->forget_orbitals();
    Trials trials(plan, context);
    trials.count(state);
    state = trials.run(framed(plan, is_off), &state, true);
    trials.describe(state);
  }
  if (is_off)
    state.notes.emplace_back(
        "the magnetization is far from collinear, so the GGA sees its length without a sign");
  return state;
}

}  // namespace orthowave::detail
