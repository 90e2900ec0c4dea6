// How the transform of a line is cut into passes, and the order in which they leave its points.
#pragma once

#include <utility>
#include <vector>

namespace orthowave::detail {

/// Those with a butterfly of their own, in the order of preference.
using Radices = std::integer_sequence<int, 4, 3, 6, 5, 8, 9, 10, 12, 15, 16, 2, 1>;

struct Pass {
  int radix, stride;
  bool has_twiddles;  ///< by Good and Thomas, coprime factors need only another order of the waves
};

/// As few as will do, but at least two. The last has a stride of 1, and one of the Radices.
std::vector<Pass> passes_for(int length);

/// The place of each wave before the passes, and the point at each place after them.
std::vector<int> places_before_passes(int length);
std::vector<int> points_after_passes(int length);

}  // namespace orthowave::detail
