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
      transform_(grid.shape, miller_) {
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
  const double scale = 1 / static_cast<double>(grid_.size());
  const Index plane_size = transform_.plane_size();
  const auto fill = [&](Index offset, std::complex<double>* plane) {
    for (Index i = 0; i < plane_size; ++i) plane[i] = scale * field[offset + i];
  };
  transform_.run(nullptr, fill, components.data());
}

Components FieldBasis::analyze(const Eigen::Ref<const Field>& field) const {
  Components components;
  analyze(field, components);
  return components;
}

void FieldBasis::add_to(const Components& components, Eigen::Ref<Field> field) const {
  const double mean = components[0].real();  // G = 0 has no partner
  const Index plane_size = transform_.plane_size();
  const auto add = [&](Index offset, std::complex<double>* plane) {
    for (Index i = 0; i < plane_size; ++i) field[offset + i] += 2 * plane[i].real() - mean;
  };
  transform_.run(components.data(), add, nullptr);
}

Field FieldBasis::synthesize(const Components& components) const {
  Field field = Field::Zero(grid_.size());
  add_to(components, field);
  return field;
}

}  // namespace orthowave::detail
