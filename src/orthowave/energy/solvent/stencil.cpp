#include "orthowave/energy/solvent/stencil.hpp"

#include <Eigen/Geometry>
#include <algorithm>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

Matrix3 metric_of_steps(const Grid& grid) {
  const Matrix3 axes = grid.cell.reciprocal() * as_vector(grid.shape).asDiagonal() / (2 * pi);
  return axes.transpose() * axes;
}

Stencil::Stencil(const Grid& grid) : shape_(grid.shape) {
  const Matrix3 metric = metric_of_steps(grid);
  const double negligible = 1e-12 * metric.trace();
  // Four vectors that sum to zero are changed until no angle between them is acute.
  std::array<Vector3, 4> base = {Vector3::UnitX(), Vector3::UnitY(), Vector3::UnitZ(),
                                 -Vector3::Ones()};
  constexpr std::array<std::array<int, 4>, 6> splits = {
      {{0, 1, 2, 3}, {0, 2, 1, 3}, {0, 3, 1, 2}, {1, 2, 0, 3}, {1, 3, 0, 2}, {2, 3, 0, 1}}};
  const auto weight_of = [&](const std::array<int, 4>& split) {
    return -base[split[0]].dot(metric * base[split[1]]);
  };
  for (auto worst = splits[0];
       weight_of(worst = std::ranges::min(splits, {}, weight_of)) < -negligible;) {
    base[worst[2]] += base[worst[0]];
    base[worst[3]] += base[worst[0]];
    base[worst[0]] *= -1;
  }
  for (const auto& split : splits) {
    if (weight_of(split) > negligible)
      edges_.push_back({base[split[2]].cross(base[split[3]]).cast<int>(), weight_of(split)});
  }
}

void Stencil::apply(double factor, const Field& field, Field& result) const {
  const auto wrapped = [&](Index n, int axis) {
    return (n % shape_[axis] + shape_[axis]) % shape_[axis];
  };
  const Index size = shape_[2];
  double centre = 0;
  for (const Edge& edge : edges_) centre -= 2 * factor * edge.weight;
  parallel_for(shape_[0], [&](Index i) {
    for (Index j = 0; j < shape_[1]; ++j) {
      auto line = result.segment((i * shape_[1] + j) * size, size);
      line = centre * field.segment((i * shape_[1] + j) * size, size);
      for (const auto& [step, weight] : edges_) {
        for (const int sign : {-1, 1}) {
          const auto other = field.segment((wrapped(i + Index{sign} * step[0], 0) * shape_[1] +
                                            wrapped(j + Index{sign} * step[1], 1)) *
                                               size,
                                           size);
          const Index shift = wrapped(Index{sign} * step[2], 2);
          line.head(size - shift) += factor * weight * other.tail(size - shift);
          line.tail(shift) += factor * weight * other.head(shift);
        }
      }
    }
  });
}

Eigen::ArrayXd Stencil::eigenvalues(const FieldBasis& basis) const {
  Eigen::ArrayXd values = Eigen::ArrayXd::Zero(basis.size());
  for (const Edge& edge : edges_) {
    const Vector3 angles = pi * edge.step.cast<double>().cwiseQuotient(as_vector(shape_));
    parallel_ranges(basis.size(), light_work, [&](Range part) {
      for (Index i = part.first; i < part.end(); ++i)
        values[i] +=
            4 * edge.weight * std::pow(std::sin(angles.dot(as_vector(basis.miller()[i]))), 2);
    });
  }
  return values;
}

}  // namespace orthowave::detail
