// The clock, the counts and the history of a run.
#pragma once

#include <chrono>
#include <cmath>
#include <utility>

#include "orthowave/ground_state/solve.hpp"

namespace orthowave::detail {

class Journal {
 public:
  explicit Journal(const Context& context)
      : context_(context), traffic_before_(context.ranks.traffic()) {}

  int iterations() const { return now_.iteration; }

  /// Books the time since the last call under `phase`.
  void book(double Timings::*phase) { timings_.*phase += seconds() - timings_.total(); }

  void count(double evaluations) { now_.evaluations += evaluations; }

  /// Shows the monitor an evaluated point, and returns the most urgent request of any rank.
  Request record(double energy, double residual, bool moved) {
    now_ = {now_.iteration + int{moved}, now_.evaluations, seconds(), energy, residual};
    history_.push_back(now_);
    const Request mine = context_.on_step ? context_.on_step(now_) : Request::proceed;
    return static_cast<Request>(static_cast<int>(context_.ranks.max(static_cast<int>(mine))));
  }

  void describe(GroundState& state) const {
    const Communicator::Traffic traffic = context_.ranks.traffic();
    state.iterations = now_.iteration;
    state.evaluations = static_cast<int>(std::ceil(now_.evaluations));
    state.history = history_;
    state.seconds = timings_;
    state.traffic = {traffic.collectives - traffic_before_.collectives,
                     traffic.bytes - traffic_before_.bytes};
  }

 private:
  using Clock = std::chrono::steady_clock;

  double seconds() const { return std::chrono::duration<double>(Clock::now() - began_).count(); }

  const Context& context_;
  Communicator::Traffic traffic_before_;
  Clock::time_point began_ = Clock::now();
  Timings timings_;
  Step now_;
  std::vector<Step> history_;
};

}  // namespace orthowave::detail
