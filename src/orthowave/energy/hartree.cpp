#include "orthowave/energy/hartree.hpp"

#include <algorithm>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

Hartree::Hartree(const FieldBasis& basis, const Structure& structure, Boundary boundary)
    : basis_(basis), kernel_(4 * pi / basis.squared()) {
  kernel_[0] = 0;
  if (boundary == Boundary::periodic) return;
  // With α = 0.5/bohr, erfc(αr)/r is below 1e-8 from 7.5 bohr on.
  const double alpha = std::min(0.5, basis.radius() / OpenSpace::reach);
  kernel_ *= 1 - (-basis.squared() / (4 * alpha * alpha)).max(-50).exp();
  kernel_[0] = pi / (alpha * alpha);
  open_space_.emplace(basis.grid(), vacuum_corner(structure), alpha);
}

double Hartree::add_potential(const Eigen::Ref<const Field>& density,
                              Eigen::Ref<Field> potential) const {
  const double before = basis_.grid().integral(density, potential);
  basis_.analyze(density, components_);
  components_ *= kernel_;
  basis_.add_to(components_, potential);
  if (open_space_) open_space_->add_potential(density, potential);
  return (basis_.grid().integral(density, potential) - before) / 2;
}

Matrix3 Hartree::stress(const Components& density) const {
  Matrix3 stress = Matrix3::Zero();
  for (Index i = 1; i < basis_.size(); ++i) {
    const Vector3 unit = basis_.vector(i).normalized();
    stress +=
        kernel_[i] * std::norm(density[i]) * (2 * unit * unit.transpose() - Matrix3::Identity());
  }
  return stress;
}

}  // namespace orthowave::detail
