#include "orthowave/basis/lanes/passes.hpp"

#include <algorithm>

namespace orthowave::detail {
namespace {

std::vector<int> fewest_radices(int length) {
  std::vector<int> best;
  const auto consider = [&](int radix) {
    if (length % radix != 0) return;
    std::vector<int> radices =
        radix == length ? std::vector<int>() : fewest_radices(length / radix);
    radices.push_back(radix);
    if (best.empty() || radices.size() < best.size()) best = radices;
  };
  [&]<int... radix>(std::integer_sequence<int, radix...>) { (consider(radix), ...); }
  (Radices());
  for (int prime = std::min(length, 7); best.empty(); ++prime) consider(prime);
  return best;
}

}  // namespace

std::vector<Pass> passes_for(int length) {
  std::vector<Pass> passes;
  for (const int radix : fewest_radices(length)) passes.push_back({radix, length /= radix});
  return passes;
}

std::vector<int> points_after_passes(int length) {
  std::vector<int> points(length);
  int unit = 1;
  for (const auto& [radix, stride] : passes_for(length)) {
    for (int place = 0; place < length; ++place) points[place] += place / stride % radix * unit;
    unit *= radix;
  }
  return points;
}

}  // namespace orthowave::detail
