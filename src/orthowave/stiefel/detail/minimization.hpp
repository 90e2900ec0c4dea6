// A whole minimization: choose the metric, descend by AFBB, and see that it ends on no saddle
// point.
#pragma once

#include "orthowave/stiefel/detail/afbb.hpp"
#include "orthowave/stiefel/detail/curvature_search.hpp"
#include "orthowave/stiefel/detail/metric_choice.hpp"

namespace orthowave::stiefel::detail {

template <Manifold M>
class Minimization {
 public:
  using Point = typename M::Point;

  Minimization(Oracle<M>& oracle, const Options& options, const Hooks<Point>& hooks)
      : oracle_(oracle), manifold_(oracle.manifold()), options_(options), hooks_(hooks) {
    options.validate();
    if (!hooks.callback) return;
    hooks_.callback = [this, given = hooks.callback](Progress now, const auto&... points) {
      now.iterations += earlier_iterations_;
      return given(now, points...);
    };
  }
  Minimization(const Minimization&) = delete;

  Task<Result<Point>> run(Point start) {
    const bool is_careful = options_.stopping == Stopping::near_minimum;
    MetricChoice<M> metric(manifold_);
    Result<Point> result{{}, std::move(start)};
    try {
      double condition = 0;
      if (is_careful && options_.tolerance > 0)
        condition = co_await metric.choose(oracle_, result.x);
      has_own_metric_ = condition > 0;
      if (has_own_metric_) hooks_ = metric.adapted(hooks_);
      const bool escapes = options_.escape_saddles.value_or(is_careful && has_tolerance());
      // Any ordinary start is nearly orthogonal to the directions that such a metric shrinks.
      const bool searches = options_.escape_saddles.value_or(
          (condition > 1e6 && !hooks_.preconditioner) || is_greedy(manifold_));
      for (bool goes_on = true; goes_on;) {
        const bool is_perturbed = escapes && perturbation_.draw(result.x, has_own_metric_);
        const bool has_strayed = co_await descend(result, options_, is_perturbed);
        // Where the curvature passes through zero, as beside a saddle point, a BB step can fly far.
        if (is_perturbed && has_strayed && result.status == Status::stalled)
          co_await descend(result, options_, is_perturbed);
        if (!escapes || !result.converged()) break;
        if (result.iterations == 0) require_random(is_perturbed);
        if (is_perturbed && !perturbation_.has_sufficed(result.x)) co_await descend_again(result);
        goes_on = searches && result.converged();
        if (goes_on) goes_on = co_await leave_saddle(result);
      }
    } catch (const Abandoned&) {
      result.status = Status::stopped;
    }
    result.evaluations = oracle_.evaluations();
    co_return result;
  }

 private:
  /// Without any, the caller's own test ends the run.
  bool has_tolerance() const {
    return options_.tolerance > 0 || options_.absolute_tolerance > 0 ||
           (options_.step_tolerance.value_or(0) > 0 && options_.value_tolerance.value_or(0) > 0);
  }

  /// From result.x. Returns whether it ended far above its best point.
  Task<bool> descend(Result<Point>& result, Options options, bool is_perturbed) {
    options.max_iterations = std::max(0, options.max_iterations - earlier_iterations_);
    Afbb<M> afbb(oracle_, options, hooks_);
    if (has_own_metric_) afbb.ignore_whole_gradient();
    if (is_perturbed) afbb.perturb_by(perturbation_);
    result = co_await afbb.run(std::move(result.x));
    result.iterations += earlier_iterations_;
    earlier_iterations_ = result.iterations + 1;
    noise_ = afbb.noise();
    co_return afbb.has_strayed();
  }

  /// For a run whose steps were too short to carry a wide move: descends from a random point
  /// nearby. The result stays unless that ends lower than F could if it were convex there.
  Task<bool> descend_again(Result<Point>& result) {
    if (result.iterations >= options_.max_iterations) {
      result.status = Status::iteration_limit;
      co_return false;
    }
    Result<Point> other;
    const std::optional<bool> has_moved = co_await move_aside(result, other.x);
    if (has_moved == false) result.status = Status::line_search_failed;
    if (has_moved != true) co_return false;
    const double first_noise = noise_;
    Options tighter = options_;
    tighter.tolerance /= 10;  // a weak negative curvature must have time to show
    co_await descend(other, tighter, /*is_perturbed=*/true);
    // Where that is out of reach, the caller's tolerance decides.
    const Verdict last = other.verdict;
    if (other.status != Status::stopped && last.test == Test::gradient &&
        last.measured > last.bound && other.gradient_norm <= 10 * last.bound) {
      other.status = Status::converged;
      other.verdict = {Test::gradient, other.gradient_norm, 10 * last.bound};
    }

    Point way;
    manifold_.combine(1, other.x, -1, result.x, way);
    const double allowed = result.gradient_norm * norm(manifold_, way) + first_noise + noise_;
    const bool is_lower = other.value < result.value - allowed;
    result.iterations = other.iterations;
    if (is_lower) {
      result = std::move(other);
    } else if (other.status == Status::stopped || other.status == Status::iteration_limit) {
      result.status = other.status, result.verdict = other.verdict;
    }
    co_return is_lower;
  }

  /// y = a random point 0.3‖X‖ away, or as much nearer as it takes to be on the same slope. Returns
  /// whether values and gradients agree there, or nothing if they are not finite.
  Task<std::optional<bool>> move_aside(const Result<Point>& from, Point& y) {
    const Point& direction = perturbation_.direction(from.x);
    const double size = norm(manifold_, from.x);
    Point gradient, way;
    double length = 0.3 * (size > 0 ? size : 1), misfit = 0;
    for (int cuts = 0; cuts < 12; ++cuts, length /= 4) {
      displace(manifold_, from.x, length, direction, y);
      const double change = co_await oracle_(y, gradient) - from.value;
      const double rounding = 16 * oracle_.epsilon() * norm(manifold_, gradient) * size;
      to_steepest(manifold_, y, gradient);
      manifold_.combine(1, y, -1, from.x, way);
      // If F changes as tᵏ on the way, the slope at its end is k times the change. k is ½ to 9½.
      misfit = std::abs(manifold_.inner(gradient, way) - 5 * change) - 4.5 * std::abs(change);
      if (misfit <= 4 * (noise_ + rounding + from.gradient_norm * length)) co_return true;
    }
    co_return std::isfinite(misfit) ? std::optional(false) : std::nullopt;
  }

  /// Moves result.x along a direction of negative curvature, if the values bear it out.
  Task<bool> leave_saddle(Result<Point>& result) {
    CurvatureSearch<M> search(oracle_, result.x, hooks_, oracle_.epsilon());
    const CurvatureOptions effort{.max_evaluations = std::max(300, result.evaluations)};
    const Curvature<Point> lowest = co_await search.run(effort, /*only_sign=*/true);
    result.curvature = lowest.value;
    if (!(lowest.value < -search.blur())) co_return false;

    const double downhill = search.slope(lowest.direction) > 0 ? -1 : 1;
    Point moved, gradient;
    for (double length = 0.3 * search.size(); length > 1e-4 * search.size(); length /= 3) {
      const double promised = -lowest.value * length * length / 2;
      if (promised < noise_) break;
      displace(manifold_, result.x, downhill * length, lowest.direction, moved);
      const double value = co_await oracle_(moved, gradient);
      if (!(value < result.value - std::max(noise_, promised / 10))) continue;
      result.x = std::move(moved);
      co_return true;
    }
    co_return false;
  }

  Oracle<M>& oracle_;
  M& manifold_;
  Options options_;
  Hooks<Point> hooks_;
  Perturbation<M> perturbation_{manifold_, hooks_};
  bool has_own_metric_ = false;
  double noise_ = 0;            // of F, in the last descent
  int earlier_iterations_ = 0;  // of earlier descents, and one for each escape
};

}  // namespace orthowave::stiefel::detail
