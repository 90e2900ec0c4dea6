// Several runs that are shown and reported as one, with one count of iterations and time.
#pragma once

#include "orthowave/ground_state/run_plan.hpp"

namespace orthowave::detail {

class Trials {
 public:
  explicit Trials(const Context& context) : context_(context) {}

  /// Once one has been stopped, each later one stops at its first step.
  GroundState run(const RunPlan& plan, const GroundState* guess, bool takes_checkpoints) {
    Context context{context_.ranks, guess};
    if (takes_checkpoints) context.on_checkpoint = context_.on_checkpoint;
    if (context_.on_step) {
      context.on_step = [this](const Step& step) {
        const Request request = context_.on_step(counted_on(step));
        is_asked_to_stop_ |= request == Request::stop;
        return is_asked_to_stop_ ? Request::stop : request;
      };
    }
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
  }

  bool were_stopped() const { return is_asked_to_stop_; }

  /// The same bits on all ranks.
  double energy_of(const GroundState& state) const {
    return context_.ranks.broadcast(state.energy.total());
  }

  void describe(GroundState& state) const {
    state.history = total_.history;
    state.iterations = total_.iterations;
    state.evaluations = total_.evaluations;
    state.seconds = total_.seconds;
  }

 private:
  Step counted_on(Step step) const {
    step.iteration += total_.iterations;
    step.evaluations += total_.evaluations;
    step.seconds += total_.seconds.total();
    return step;
  }

  const Context& context_;
  GroundState total_;
  bool is_asked_to_stop_ = false;
};

}  // namespace orthowave::detail
