// Several runs that are shown and reported as one, with one count of iterations and time.
#pragma once

#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/ground_state/start/differences.hpp"

namespace orthowave::detail {

/// For a state that is only to be compared with others.
inline RunPlan trial_of(RunPlan plan, double tolerance) {
  plan.options.tolerance = std::max(plan.options.tolerance, tolerance);
  plan.options.forces = plan.options.stress = plan.options.charges = false;
  plan.trail = nullptr;
  return plan;
}

/// Whether a search has found the spin of `guess`, for this functional and nearly these atoms.
inline bool has_known_spin(const RunPlan& plan, const GroundState* guess) {
  return guess && guess->spin_sought_with == plan.calculation.model.xc &&
         Differences(plan, *guess).is_near();
}

class Trials {
 public:
  /// The plan's limit on iterations holds for all of them together.
  Trials(const RunPlan& plan, const Context& context)
      : context_(context), limit_(plan.options.max_iterations) {}

  /// Once one has been stopped, each later one stops at its first step.
  GroundState run(RunPlan plan, const GroundState* guess, bool takes_checkpoints) {
    Context context{context_.ranks, guess};
    if (takes_checkpoints) context.on_checkpoint = context_.on_checkpoint;
    if (context_.on_step) {
      context.on_step = [this](const Step& step) {
        const Request request = context_.on_step(counted_on(step));
        is_asked_to_stop_ |= request == Request::stop;
        return is_asked_to_stop_ ? Request::stop : request;
      };
    }
    if (std::optional<int>& most = plan.options.max_iterations; limit_)
      most = std::min(most.value_or(*limit_), *limit_ - total_.iterations);
    GroundState state = run_stages(plan, context);
    is_asked_to_stop_ = context_.ranks.max(is_asked_to_stop_ ? 1 : 0) > 0;
    count(state);
    return state;
  }

  /// Adds a run to the totals.
  void count(const GroundState& state) {
    for (const Step& step : state.history) total_.history.push_back(counted_on(step));
    total_.iterations += state.iterations;
    total_.evaluations += state.evaluations;
    for (const auto phase :
         {&Timings::setup, &Timings::start, &Timings::iterations, &Timings::properties})
      total_.seconds.*phase += state.seconds.*phase;
    is_spent_ |= state.status == Termination::iteration_limit && total_.iterations == limit_;
  }

  /// By the monitor, or by the limit.
  bool were_stopped() const { return is_asked_to_stop_ || is_spent_; }

  /// The same bits on all ranks.
  double energy_of(const GroundState& state) const {
    return context_.ranks.broadcast(state.energy.total());
  }

  void describe(GroundState& state) const {
    state.history = total_.history;
    state.iterations = total_.iterations;
    state.evaluations = total_.evaluations;
    state.seconds = total_.seconds;
    if (were_stopped())
      state.status = is_asked_to_stop_ ? Termination::interrupted : Termination::iteration_limit;
  }

 private:
  Step counted_on(Step step) const {
    step.iteration += total_.iterations;
    step.evaluations += total_.evaluations;
    step.seconds += total_.seconds.total();
    return step;
  }

  const Context& context_;
  std::optional<int> limit_;
  GroundState total_;
  bool is_asked_to_stop_ = false, is_spent_ = false;
};

}  // namespace orthowave::detail
