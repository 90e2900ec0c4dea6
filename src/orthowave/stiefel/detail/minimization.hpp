// A whole minimization: choose the metric, descend by AFBB, and leave any saddle point it ends on.
#pragma once

#include "orthowave/stiefel/detail/afbb.hpp"
#include "orthowave/stiefel/detail/curvature_search.hpp"
#include "orthowave/stiefel/detail/metric_choice.hpp"

namespace orthowave::stiefel::detail {

template <Manifold M>
class Minimization {
 public:
  using Point = typename M::Point;

  /// `has_saddles` is the objective's own advice.
  Minimization(Oracle<M>& oracle, const Options& options, const Hooks<Point>& hooks,
               bool has_saddles = false)
      : oracle_(oracle),
        manifold_(oracle.manifold()),
        options_(options),
        hooks_(hooks),
        has_saddles_(has_saddles) {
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
      if (condition > 0) hooks_ = metric.adapted(hooks_);
      // Any ordinary start is nearly orthogonal to the directions that such a metric shrinks.
      const bool may_miss = condition > 1e6 && !hooks_.preconditioner;
      const bool escapes =
          options_.escape_saddles.value_or(is_careful && (has_saddles_ || may_miss));
      for (bool goes_on = true; goes_on;) {
        const double noise = co_await descend(result, condition > 0);
        goes_on = escapes && result.converged();
        if (goes_on) goes_on = co_await leave_saddle(result, noise);
      }
    } catch (const Abandoned&) {
      result.status = Status::stopped;
    }
    result.evaluations = oracle_.evaluations();
    co_return result;
  }

 private:
  /// From result.x. Returns the noise of F.
  Task<double> descend(Result<Point>& result, bool has_own_metric) {
    Options options = options_;
    options.max_iterations = std::max(0, options.max_iterations - earlier_iterations_);
    Afbb<M> afbb(oracle_, options, hooks_);
    if (has_own_metric) afbb.ignore_whole_gradient();
    result = co_await afbb.run(std::move(result.x));
    result.iterations += earlier_iterations_;
    earlier_iterations_ = result.iterations + 1;
    co_return afbb.noise();
  }

  /// Moves result.x along a direction of negative curvature, if the values bear it out.
  Task<bool> leave_saddle(Result<Point>& result, double noise) {
    CurvatureSearch<M> search(oracle_, result.x, hooks_, oracle_.epsilon());
    const CurvatureOptions effort{.max_evaluations = std::max(300, result.evaluations)};
    const Curvature<Point> lowest = co_await search.run(effort, /*only_sign=*/true);
    result.curvature = lowest.value;
    if (!(lowest.value < -search.blur())) co_return false;

    const double downhill = search.slope(lowest.direction) > 0 ? -1 : 1;
    Point moved, gradient;
    for (double length = 0.3 * search.size(); length > 1e-4 * search.size(); length /= 3) {
      const double promised = -lowest.value * length * length / 2;
      if (promised < noise) break;
      displace(manifold_, result.x, downhill * length, lowest.direction, moved);
      const double value = co_await oracle_(moved, gradient);
      if (!(value < result.value - std::max(noise, promised / 10))) continue;
      result.x = std::move(moved);
      co_return true;
    }
    co_return false;
  }

  Oracle<M>& oracle_;
  M& manifold_;
  Options options_;
  Hooks<Point> hooks_;
  bool has_saddles_;
  int earlier_iterations_ = 0;  // of earlier descents, and one for each escape
};

}  // namespace orthowave::stiefel::detail
