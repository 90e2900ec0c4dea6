// When a descent should end although it has not reached its target.
#pragma once

#include <cmath>

namespace orthowave::detail {

/// Follows the residuals of one descent.
class ProgressWatch {
 public:
  /// `floor` is the residual at which rounding errors show.
  explicit ProgressWatch(double floor) : floor_(floor) {}

  void see(double residual) {
    ++steps_;
    idle_steps_ = residual < 0.7 * least_ ? 0 : idle_steps_ + 1;
    if (idle_steps_ == 0) least_ = residual;
  }

  bool sees_only_noise() const { return least_ < 4 * floor_ && idle_steps_ > 3; }

  /// A corrected model holds only near its measurement. A descent that is this long has left that.
  bool has_strayed() const { return steps_ > 21; }

  /// Longer than it takes to leave a saddle point.
  bool is_stuck() const { return idle_steps_ > 120; }

 private:
  double floor_;
  double least_ = HUGE_VAL;
  int steps_ = 0, idle_steps_ = 0;
};

}  // namespace orthowave::detail
