// Where a task asks for F and G, and waits for them.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "orthowave/stiefel/detail/objective.hpp"
#include "orthowave/stiefel/detail/offers.hpp"
#include "orthowave/stiefel/detail/task.hpp"

namespace orthowave::stiefel::detail {

constexpr double single_epsilon = std::numeric_limits<float>::epsilon();

/// Thrown into the waiting task of every process, if one of them has no answer.
struct Abandoned {};

/// The errors of F, and of the tangent gradient's norm.
struct Noise {
  double value = 0;
  double gradient = 0;
};

template <class M>
class Oracle {
 public:
  using Point = typename M::Point;

  explicit Oracle(M& manifold) : manifold_(manifold) {}

  M& manifold() const { return manifold_; }
  int evaluations() const { return evaluations_; }

  /// The objective's relative rounding error. Values that all fit a float show single precision.
  double epsilon() const {
    return std::max<double>(M::epsilon, fit_floats_ && evaluations_ >= 3 ? single_epsilon : 0);
  }

  /// `co_await oracle(x, gradient)` gives F(x), and leaves G in `gradient`.
  auto operator()(const Point& x, Point& gradient) {
    struct Wait : std::suspend_always {
      Oracle& oracle;
      void await_suspend(std::coroutine_handle<> task) { oracle.waiting_ = task; }
      double await_resume() const { return oracle.value_ ? *oracle.value_ : throw Abandoned(); }
    };
    x_ = &x, gradient_ = &gradient;
    return Wait{{}, *this};
  }

  const Point& x() const { return *x_; }
  Point& gradient() const { return *gradient_; }

  /// Resumes the task, until it asks again or is done. Trouble on one process is trouble on all.
  void answer(std::optional<double> value) {
    ++evaluations_;
    if (anywhere(manifold_, !value || !std::isfinite(*value))) {
      if (anywhere(manifold_, !value))
        value.reset();
      else if (std::isfinite(*value))
        value = std::numeric_limits<double>::quiet_NaN();
    } else {
      fit_floats_ = fit_floats_ && std::abs(*value) < 1e38 && static_cast<float>(*value) == *value;
    }
    value_ = value;
    waiting_.resume();
  }

  /// Runs `task` to its end, with answers from `objective`.
  template <class T, class Objective>
  T serve(Task<T> task, Objective& objective) {
    for (task.start(); !task.done();) {
      double value = 0;
      try {
        value = call_objective(manifold_, objective, *x_, *gradient_);
      } catch (...) {
        if constexpr (requires { manifold_.anywhere(true); }) answer({});
        throw;
      }
      answer(value);
    }
    return std::move(task.result());
  }

 private:
  M& manifold_;
  const Point* x_ = nullptr;
  Point* gradient_ = nullptr;
  std::optional<double> value_;
  std::coroutine_handle<> waiting_;
  int evaluations_ = 0;
  bool fit_floats_ = true;
};

/// From fourth differences over steps that single precision just resolves, where a smooth function
/// has none (after Moré and Wild, SIAM J. Sci. Comput. 33, 1292). x is the last point evaluated.
template <class M, class Point>
Task<Noise> measure_noise(Oracle<M>& oracle, const Point& x, const Point& direction) {
  M& manifold = oracle.manifold();
  const double size = norm(manifold, x), h = 4e-6 * size / norm(manifold, direction);
  if (!(h > 0 && std::isfinite(h))) co_return Noise();
  Point y, gradient, of_gradients;
  manifold.combine(0, x, 0, x, of_gradients);
  double of_values = 0;
  for (int i = 0; i < 5; ++i) {
    const int steps = (i + 3) % 5 - 2;  // 1, 2, −2, −1, 0
    const double weight = steps == 0 ? 6 : steps % 2 == 0 ? 1 : -4;
    displace(manifold, x, steps * h, direction, y);
    const Point& at = steps == 0 ? x : y;
    const double value = co_await oracle(at, gradient);
    manifold.to_gradient(at, gradient);
    manifold.combine(1, of_gradients, weight, gradient, of_gradients);
    of_values += weight * value;
  }
  const double gradient_noise = norm(manifold, of_gradients) / std::sqrt(70);
  co_return Noise{std::max(std::abs(of_values), gradient_noise * size), gradient_noise};
}

/// The relative rounding error of an objective whose gradient at x has this norm.
template <class M, class Point>
Task<double> measure_epsilon(Oracle<M>& oracle, const Point& x, const Point& direction,
                             double gradient_norm) {
  const Noise noise = co_await measure_noise(oracle, x, direction);
  const bool is_rough = noise.gradient > 0.01 * single_epsilon * gradient_norm;
  co_return std::max(oracle.epsilon(), is_rough ? single_epsilon : 0);
}

}  // namespace orthowave::stiefel::detail
