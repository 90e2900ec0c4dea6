#include "orthowave/basis/lanes/lane_transform.hpp"

#include <algorithm>

#include "orthowave/basis/lanes/passes.hpp"

namespace orthowave::detail {

const std::vector<int>& vector_sizes() {
  static const std::vector<int> sizes = [] {
    std::vector<int> found;
#ifdef ORTHOWAVE_WIDER_KERNELS
    if (__builtin_cpu_supports("avx512f")) found.push_back(64);
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) found.push_back(32);
#endif
    found.push_back(ORTHOWAVE_LEAST_VECTOR);
    return found;
  }();
  return sizes;
}

template <class Real>
auto LaneTransform<Real>::make(const std::array<int, 3>& shape, const Waves& waves,
                               [[maybe_unused]] int vector_size)
    -> std::shared_ptr<const LaneTransform> {
#ifdef ORTHOWAVE_WIDER_KERNELS
  if (vector_size == 64) return kernel<64>(shape, waves);
  if (vector_size == 32) return kernel<32>(shape, waves);
#endif
  return kernel<ORTHOWAVE_LEAST_VECTOR>(shape, waves);
}

template <class Real>
LaneOrder<Real>::LaneOrder(const std::array<int, 3>& shape, int vector_size)
    : lanes_(vector_size / Index{sizeof(Real)}) {
  std::ranges::transform(shape, points_.begin(), points_after_passes);
}

template <class Real>
Index LaneOrder<Real>::size() const {
  return (std::ssize(points_[0]) + lanes_ - 1) / lanes_ * lanes_ * std::ssize(points_[1]) *
         std::ssize(points_[2]);
}

template <class Real>
template <class Visit>
void LaneOrder<Real>::for_each_row(const Visit& visit) const {
  const Index n0 = std::ssize(points_[0]), n1 = std::ssize(points_[1]), n2 = std::ssize(points_[2]);
  parallel_for(size() / (lanes_ * n2), [&](Index line) {
    for (Index first = line / n1 * lanes_, i = first; i < std::min(first + lanes_, n0); ++i)
      visit(line * n2 * lanes_ + i - first, (points_[0][i] * n1 + points_[1][line % n1]) * n2);
  });
}

template <class Real>
void LaneOrder<Real>::arrange(const double* field, Real* ordered) const {
  const Index last_group = lanes_ * std::ssize(points_[1]) * std::ssize(points_[2]);
  if (std::ssize(points_[0]) % lanes_ != 0)
    std::fill_n(ordered + size() - last_group, last_group, 0);
  for_each_row([&, lanes = lanes_](Index place, Index row) {
    for (const int k : points_[2])
      ordered[std::exchange(place, place + lanes)] = static_cast<Real>(field[row + k]);
  });
}

template <class Real>
void LaneOrder<Real>::add_up(const std::vector<const Real*>& ordered, bool keep,
                             double* field) const {
  for_each_row([&, lanes = lanes_](Index first, Index row) {
    if (!keep) std::fill_n(field + row, points_[2].size(), 0);
    for (const Real* part : ordered) {
      Index place = first;
      for (const int k : points_[2]) field[row + k] += part[std::exchange(place, place + lanes)];
    }
  });
}

template class LaneOrder<float>;
template class LaneOrder<double>;
template class LaneTransform<float>;
template class LaneTransform<double>;

}  // namespace orthowave::detail
