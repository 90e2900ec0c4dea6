#include "orthowave/basis/lanes/passes.hpp"

#include <algorithm>
#include <numeric>

namespace orthowave::detail {
namespace {

template <int... radix>
std::vector<int> listed(std::integer_sequence<int, radix...> /*radices*/) {
  return {radix...};
}

/// Each pass goes through the whole line. Twiddles add half as much again, and a butterfly that
/// far outgrows the registers a quarter.
int cost_of(const std::vector<Pass>& passes) {
  int cost = 0;
  for (const Pass& pass : passes) cost += (pass.has_twiddles ? 6 : 4) + (pass.radix > 12 ? 1 : 0);
  return cost;
}

/// The least prime factor above 5, or 1.
int large_factor(int length) {
  for (int prime = 2; length > 1; ++prime) {
    if (prime > 5 && length % prime == 0) return prime;
    while (length % prime == 0) length /= prime;
  }
  return 1;
}

/// Only the first pass of all can take its waves in another order.
std::vector<Pass> cheapest_passes(int length, bool is_first) {
  std::vector<int> radices = listed(Radices());
  if (!is_first && std::ranges::count(radices, length) > 0) return {{length, 1, false}};
  if (const int prime = large_factor(length); prime > 1) radices = {prime};
  std::vector<Pass> best;
  for (const int radix : radices) {
    if (length % radix != 0 || (radix == 1 && length > 1)) continue;
    const int stride = length / radix;
    std::vector<Pass> passes = cheapest_passes(stride, false);
    passes.insert(passes.begin(), {radix, stride, !is_first || std::gcd(radix, stride) > 1});
    if (best.empty() || cost_of(passes) < cost_of(best)) best = passes;
  }
  return best;
}

}  // namespace

std::vector<Pass> passes_for(int length) { return cheapest_passes(length, true); }

std::vector<int> places_before_passes(int length) {
  const auto [radix, stride, has_twiddles] = passes_for(length).front();
  std::vector<int> places(length);
  for (int place = 0; place < length; ++place)
    places[has_twiddles ? place : (place / stride * stride + place % stride * radix) % length] =
        place;
  return places;
}

// The digits of a place, reversed. After a pass without twiddles they give the point's remainders.
std::vector<int> points_after_passes(int length) {
  const std::vector<Pass> passes = passes_for(length);
  const auto [radix, stride, has_twiddles] = passes.front();
  std::vector<int> points(length);
  for (int place = 0; place < length; ++place) {
    int rest = 0;
    for (auto pass = passes.rbegin(); pass + 1 != passes.rend(); ++pass)
      rest = rest * pass->radix + place / pass->stride % pass->radix;
    int& point = points[place] = has_twiddles ? rest * radix + place / stride : rest;
    while (point % radix != place / stride) point += stride;
  }
  return points;
}

}  // namespace orthowave::detail
