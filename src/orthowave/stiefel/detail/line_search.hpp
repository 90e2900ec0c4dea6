// The nonmonotone test of a step, (4.2) and (4.3). It sees only changes of a function of τ.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "orthowave/stiefel/options.hpp"

namespace orthowave::stiefel::detail {

/// Past values are kept as heights above the current one, so that changes far below the rounding
/// error of F still count.
class LineSearch {
 public:
  explicit LineSearch(const Options& options) : options_(options) { use(options.search); }

  void use(Search search) {
    search_ = search;
    reference_ = search == Search::adaptive ? std::numeric_limits<double>::infinity() : 0;
  }

  /// Whether F(Y(τ)) − F = rise ≤ F_r − F + δ·τ·slope. If so, that point becomes the current one.
  bool accepts(double rise, double tau, double slope) {
    const bool is_low =
        std::isfinite(rise) && rise <= reference_ + options_.sufficient_decrease * tau * slope;
    if (is_low) accept(rise);
    return is_low;
  }

  /// Whether the current value is the lowest so far.
  bool at_best() const { return at_best_; }

 private:
  void accept(double rise) {
    reference_ -= rise;
    highest_ -= rise;
    best_ -= rise;
    at_best_ = best_ > 0;
    if (at_best_) best_ = 0;

    switch (search_) {
      case Search::adaptive:
        adapt();
        break;
      case Search::zhang_hager:
        weight_ = options_.averaging * weight_ + 1;
        reference_ *= (weight_ - 1) / weight_;
        break;
      case Search::monotone:
        reference_ = 0;
        break;
    }
  }

  void adapt() {
    highest_ = at_best_ ? 0 : std::max(highest_, 0.0);
    since_best_ = at_best_ ? 0 : since_best_ + 1;
    if (since_best_ == options_.patience) {
      reference_ = highest_;
      highest_ = 0;
      since_best_ = 0;
    }
  }

  const Options& options_;
  Search search_ = Search::adaptive;
  double reference_ = 0;  // F_r
  double best_ = 0;       // F_best
  double highest_ = 0;    // F_c
  int since_best_ = 0;    // l
  double weight_ = 1;     // Zhang and Hager's Q
  bool at_best_ = true;
};

}  // namespace orthowave::stiefel::detail
