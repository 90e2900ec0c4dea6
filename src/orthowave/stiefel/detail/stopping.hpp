// The stopping rules of section 6.1.
#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <numeric>
#include <optional>

#include "orthowave/stiefel/options.hpp"
#include "orthowave/stiefel/result.hpp"

namespace orthowave::stiefel::detail {

class StoppingRules {
 public:
  explicit StoppingRules(const Options& options)
      : options_(options),
        step_tolerance_(options.step_tolerance.value_or(options.tolerance)),
        value_tolerance_(
            options.value_tolerance.value_or(100 * options.tolerance * options.tolerance)) {}

  bool watches_changes() const { return step_tolerance_ > 0 && value_tolerance_ > 0; }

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
    if (now.iterations == 0) {
      target_ = std::max(options_.absolute_tolerance, options_.tolerance * now.gradient_norm);
    }
    if (now.gradient_norm <= target_) return Status::converged;
    if (changes_are_small()) return Status::small_change;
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

  bool changes_are_small() const {
    if (steps_.empty()) return false;
    return (steps_.back() <= step_tolerance_ && values_.back() <= value_tolerance_) ||
           (mean(steps_) <= 10 * step_tolerance_ && mean(values_) <= 10 * value_tolerance_);
  }

  const Options& options_;
  double step_tolerance_;
  double value_tolerance_;
  double target_ = 0;
  std::deque<double> steps_;
  std::deque<double> values_;
  double least_gradient_ = std::numeric_limits<double>::infinity();
  int stalled_ = 0;
};

}  // namespace orthowave::stiefel::detail
