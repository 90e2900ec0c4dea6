#include "orthowave/basis/field_basis.hpp"

#include <cmath>
#include <complex>

namespace orthowave::detail {
namespace {

std::vector<Miller> resolved_half_sphere(const Grid& grid, double radius) {
  std::vector<Miller> waves = half_sphere(grid.cell_of_basis(), radius);
  std::erase_if(waves, [&](const Miller& m) {
    return 2 * std::abs(m[0]) >= grid.shape[0] || 2 * std::abs(m[1]) >= grid.shape[1] ||
           2 * std::abs(m[2]) >= grid.shape[2];
  });
  return waves;
}

}  // namespace

FieldBasis::FieldBasis(const Grid& grid, double ecut)
    : grid_(grid),
      radius_(2 * std::sqrt(2 * ecut)),
      miller_(resolved_half_sphere(grid, radius_)),
      squared_(size()),
      transform_(LaneTransform<double>::make(grid.shape, miller_)) {
  parallel_ranges(size(), light_work, [&](Range part) {
    for (Index i = part.first; i < part.end(); ++i) squared_[i] = vector(i).squaredNorm();
  });
}

double FieldBasis::integral(const Components& a, const Components& b) const {
  const double half = parallel_sum(size(), light_work, [&](Range part) {
    return (a.segment(part.first, part.size).conjugate() * b.segment(part.first, part.size))
        .sum()
        .real();
  });
  return cell().volume() * (2 * half - a[0].real() * b[0].real());
}

void FieldBasis::analyze(const Eigen::Ref<const Field>& field, Components& components) const {
  components.resize(size());
  transform_->from_field(field.data(), 1 / static_cast<double>(grid_.size()), components.data());
}

Components FieldBasis::analyze(const Eigen::Ref<const Field>& field) const {
  Components components;
  analyze(field, components);
  return components;
}

// G = 0 has no partner, so it must not count twice.
void FieldBasis::add_to(const Components& components, Eigen::Ref<Field> field) const {
  transform_->to_field(components.data(), -components[0].real(), true, field.data());
}

void FieldBasis::synthesize(const Components& components, Eigen::Ref<Field> field) const {
  transform_->to_field(components.data(), -components[0].real(), false, field.data());
}

Field FieldBasis::synthesize(const Components& components) const {
  Field field(grid_.size());
  synthesize(components, field);
  return field;
}

}  // namespace orthowave::detail
