// Reverse communication: the host keeps its loop, and the iterates are those of `minimize`.
//
//   while (!stepper.done()) stepper.tell(objective(stepper.ask(), gradient), gradient);
#pragma once

#include <memory>
#include <stdexcept>

#include "orthowave/stiefel/minimize.hpp"

namespace orthowave::stiefel {

template <Manifold M>
class Stepper {
 public:
  using Point = typename M::Point;

  Stepper(M manifold, Point start, const Options& options = {}, const Hooks<Point>& hooks = {})
      : state_(std::make_unique<State>(std::move(manifold), std::move(start), options, hooks)) {
    state_->task.start();
    rethrow();
  }

  bool done() const { return state_->task.done(); }

  /// The point at which F and G are wanted. It holds until they are told.
  const Point& ask() const { return waiting().x(); }

  void tell(double value, const Point& gradient) {
    waiting().gradient() = gradient;
    waiting().answer(value);
    rethrow();
  }

  /// In place of `tell`: ends the run as `stopped`, also on the other processes that share rows.
  void abandon() {
    waiting().answer({});
    rethrow();
  }

  const Result<Point>& result() const {
    if (!done()) throw std::logic_error("the stepper is not done");
    return state_->task.result();
  }

 private:
  struct State {
    State(M given, Point start, const Options& options, const Hooks<Point>& hooks)
        : manifold(std::move(given)),
          minimization(oracle, options, hooks),
          task(minimization.run(std::move(start))) {}

    M manifold;
    detail::Oracle<M> oracle{manifold};
    detail::Minimization<M> minimization;
    detail::Task<Result<Point>> task;
  };

  detail::Oracle<M>& waiting() const {
    if (done()) throw std::logic_error("the stepper is done");
    return state_->oracle;
  }

  void rethrow() const {
    if (done()) state_->task.result();
  }

  std::unique_ptr<State> state_;
};

}  // namespace orthowave::stiefel
