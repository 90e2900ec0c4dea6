// How the transform of a line is cut into passes, and the order in which they leave its points.
#pragma once

#include <utility>
#include <vector>

namespace orthowave::detail {

/// Those with a butterfly of their own, in the order of preference.
using Radices = std::integer_sequence<int, 8, 6, 4, 12, 10, 9, 5, 3, 2>;

struct Pass {
  int radix, stride;
};

/// As few as will do. Each goes through the whole line, so their number sets the time.
std::vector<Pass> passes_for(int length);

/// The point at each place, in digit-reversed order.
std::vector<int> points_after_passes(int length);

}  // namespace orthowave::detail
