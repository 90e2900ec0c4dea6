// When a run ends: near the minimum, by the rules of section 6.1, or without progress.
#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <numeric>
#include <optional>

#include "orthowave/stiefel/detail/landscape.hpp"
#include "orthowave/stiefel/options.hpp"
#include "orthowave/stiefel/result.hpp"

namespace orthowave::stiefel::detail {

class StoppingRules {
 public:
  StoppingRules(const Options& options, const Landscape& landscape)
      : options_(options),
        landscape_(landscape),
        step_tolerance_(options.step_tolerance.value_or(options.tolerance)),
        value_tolerance_(
            options.value_tolerance.value_or(100 * options.tolerance * options.tolerance)) {}

  bool watches_landscape() const {
    return options_.stopping == Stopping::near_minimum && options_.tolerance > 0;
  }

  bool watches_changes() const {
    const bool asked =
        options_.stopping == Stopping::paper || options_.step_tolerance || options_.value_tolerance;
    return asked && step_tolerance_ > 0 && value_tolerance_ > 0;
  }

  const Verdict& last_verdict() const { return verdict_; }

  void forgive_stall() { stalled_ = 0; }

  /// Notes ‖X₊ − X‖/√n and |F₊ − F|/(|F| + 1).
  void record_change(double step, double value) {
    steps_.push_back(step);
    values_.push_back(value);
    if (std::ssize(steps_) > options_.window) {
      steps_.pop_front();
      values_.pop_front();
    }
  }

  /// The reason to stop at this point, if any. `lowest` tells whether its value is a clear record.
  std::optional<Status> verdict(const Progress& now, bool lowest) {
    if (!std::isfinite(now.value) || !std::isfinite(now.gradient_norm)) return Status::non_finite;
    if (now.iterations == 0) first_ = now;
    verdict_ = loosest_gradient_test(now);
    if (verdict_.measured <= verdict_.bound) return Status::converged;
    if (const auto change = small_change()) {
      verdict_ = *change;
      return Status::small_change;
    }
    if (now.iterations >= options_.max_iterations) return Status::iteration_limit;

    stalled_ = lowest || now.gradient_norm < least_gradient_ ? 0 : stalled_ + 1;
    least_gradient_ = std::min(least_gradient_, now.gradient_norm);
    if (stalled_ >= options_.max_stalled_iterations) return Status::stalled;
    return std::nullopt;
  }

 private:
  static double mean(const std::deque<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  }

  Verdict loosest_gradient_test(const Progress& now) const {
    Verdict loosest{Test::gradient, now.gradient_norm, gradient_bound(now)};
    const auto consider = [&](Test test, double bound) {
      if (bound > loosest.bound) loosest = {test, now.gradient_norm, bound};
    };
    consider(Test::absolute_gradient, options_.absolute_tolerance);
    if (watches_landscape()) consider(Test::rounding, 16 * landscape_.gradient_noise());
    return loosest;
  }

  double gradient_bound(const Progress& now) const {
    const double epsilon = options_.tolerance;
    const double shrunk = epsilon * first_.gradient_norm;
    if (!watches_landscape()) return shrunk;
    // One stiff direction can make D₀ as large as it likes, so D must also be small here and now.
    // Where F and G vanish together, as in an exact fit, it is enough that F has vanished.
    const double nothing =
        std::max(std::pow(epsilon, 3), std::pow(10 * landscape_.objective_epsilon(), 2));
    const bool vanished = std::abs(now.value) <= nothing * std::abs(first_.value);
    const double scale = landscape_.gradient_scale(now.value);
    double bound = vanished ? shrunk : epsilon * scale;
    // A constant in F, or a multiple of X in G, inflates that scale but not this one.
    if (landscape_.flatness() > 0)
      bound = std::min(bound, std::sqrt(epsilon) * landscape_.size() / landscape_.flatness());
    // A start that was as good as an answer need not be improved on. Two steps show the curvature.
    const bool began_there =
        now.iterations >= 2 && first_.gradient_norm <= std::min(bound, Options().tolerance * scale);
    return began_there ? bound : std::min(bound, shrunk);
  }

  std::optional<Verdict> small_change() const {
    if (steps_.empty()) return std::nullopt;
    if (steps_.back() <= step_tolerance_ && values_.back() <= value_tolerance_)
      return Verdict{Test::change, steps_.back(), step_tolerance_};
    if (mean(steps_) <= 10 * step_tolerance_ && mean(values_) <= 10 * value_tolerance_)
      return Verdict{Test::change, mean(steps_), 10 * step_tolerance_};
    return std::nullopt;
  }

  const Options& options_;
  const Landscape& landscape_;
  double step_tolerance_;
  double value_tolerance_;
  Progress first_;
  Verdict verdict_;
  std::deque<double> steps_;
  std::deque<double> values_;
  double least_gradient_ = std::numeric_limits<double>::infinity();
  int stalled_ = 0;
};

}  // namespace orthowave::stiefel::detail
