// Whether to measure steps and gradients in the metric of the constraint.
#pragma once

#include "orthowave/stiefel/detail/metric_inverse.hpp"
#include "orthowave/stiefel/detail/oracle.hpp"
#include "orthowave/stiefel/result.hpp"

namespace orthowave::stiefel::detail {

/// Puts a manifold in its own metric where that suits the objective, for as long as it lives.
template <class M>
class MetricChoice {
 public:
  using Point = typename M::Point;

  explicit MetricChoice(M& manifold) : manifold_(manifold) {}
  MetricChoice(const MetricChoice&) = delete;
  ~MetricChoice() { use_own_metric(manifold_, false); }

  /// It suits if F is flat where the metric is, as in a nearly dependent basis: the Euclidean
  /// gradient hardly sees such directions. If F is steep there, as with a singular mass matrix, it
  /// does not. Returns the metric's condition number if it is in use, and otherwise zero.
  Task<double> choose(Oracle<M>& oracle, Point& x) {
    if (!use_own_metric(manifold_, false)) co_return 0;
    manifold_.project(x);
    Point usual, soft, gradient, moved, change;
    randomize(manifold_, x, 1, usual);
    to_steepest(manifold_, x, usual);
    manifold_.combine(1, usual, 0, usual, soft);
    use_own_metric(manifold_, true);
    for (int pass = 0; pass < 2; ++pass) to_steepest(manifold_, x, soft);
    const double own_ratio = norm(manifold_, usual) / norm(manifold_, soft);
    use_own_metric(manifold_, false);
    const double condition =
        std::pow(own_ratio * norm(manifold_, soft) / norm(manifold_, usual), 2);
    if (!(condition > easy_condition)) co_return 0;

    co_await oracle(x, gradient);
    to_steepest(manifold_, x, gradient);
    double steepness = 0, flatness = 0;
    for (const Point* direction : {&usual, &soft}) {
      // No more than a hundredth of X, in either norm.
      double reach = norm(manifold_, x) / norm(manifold_, *direction);
      use_own_metric(manifold_, true);
      reach = std::min(reach, norm(manifold_, x) / norm(manifold_, *direction));
      use_own_metric(manifold_, false);
      displace(manifold_, x, 0.01 * reach, *direction, moved);
      co_await oracle(moved, change);
      to_steepest(manifold_, moved, change);
      manifold_.combine(1, change, -1, gradient, change);
      manifold_.combine(1, moved, -1, x, moved);
      if (direction == &usual) steepness = norm(manifold_, change) / norm(manifold_, moved);
      flatness = manifold_.inner(moved, moved) / std::abs(manifold_.inner(moved, change));
    }
    const bool suits = steepness * flatness > std::sqrt(std::min(condition, 0.01 / M::epsilon));
    use_own_metric(manifold_, suits);
    co_return suits ? condition : 0;
  }

  /// The caller's preconditioner takes a gradient, in either metric.
  Hooks<Point> adapted(Hooks<Point> hooks) {
    if (!hooks.preconditioner) return hooks;
    hooks.preconditioner = [this, given = hooks.preconditioner](const Point& x, const Point& in,
                                                                Point& out) {
      Point gradient = in;
      lower(manifold_, gradient);
      given(x, gradient, out);
    };
    return hooks;
  }

 private:
  M& manifold_;
};

}  // namespace orthowave::stiefel::detail
