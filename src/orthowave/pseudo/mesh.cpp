#include "orthowave/pseudo/mesh.hpp"

#include <algorithm>
#include <cmath>

namespace orthowave {
namespace {

/// With an even count, the last three intervals take the 3/8 rule.
Eigen::ArrayXd simpson_weights(Eigen::Index count) {
  Eigen::ArrayXd weight = Eigen::ArrayXd::Zero(count);
  const Eigen::Index paired = count % 2 == 1 ? count : count - 3;
  for (Eigen::Index i = 0; i + 2 < paired; i += 2)
    weight.segment<3>(i) += Eigen::Array3d(1, 4, 1) / 3;
  if (paired < count) weight.tail<4>() += Eigen::Array4d(3, 9, 9, 3) / 8;
  return weight;
}

}  // namespace

RadialFunction uniform_mesh(int l, double step, Eigen::Index count) {
  return {l, Eigen::ArrayXd::LinSpaced(count, step, step * count),
          Eigen::ArrayXd::Constant(count, step), Eigen::ArrayXd::Zero(count)};
}

RadialFunction tabulated(int l, const Eigen::ArrayXd& radius, const Eigen::ArrayXd& spacing,
                         const Eigen::ArrayXd& value) {
  const Eigen::Index first = radius[0] > 0 ? 0 : 1;
  Eigen::Index end = radius.size();
  while (end > first && std::abs(value[end - 1]) < 1e-14) --end;
  end = std::min(end + 3, radius.size());  // interpolation needs to see the zeros begin
  const Eigen::ArrayXd weight = simpson_weights(radius.size()) * spacing;
  const Eigen::Index count = end - first;
  return {l, radius.segment(first, count), weight.segment(first, count),
          value.segment(first, count)};
}

}  // namespace orthowave
