#include "orthowave/energy/coulomb.hpp"

#include <algorithm>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

Coulomb::Coulomb(const FieldBasis& basis, const Structure& structure, Boundary boundary)
    : basis_(basis), kernel_(4 * pi / basis.squared()) {
  kernel_[0] = 0;
  if (boundary == Boundary::periodic) return;
  const double alpha = OpenSpace::alpha_for(basis.radius());
  kernel_ *= 1 - (-basis.squared() / (4 * alpha * alpha)).max(-50).exp();
  kernel_[0] = pi / (alpha * alpha);
  open_space_.emplace(basis.grid(), vacuum_corner(structure), alpha,
                      std::vector<OpenSpace::Part>{{1, alpha}});
}

double Coulomb::add_potential(const Eigen::Ref<const Field>& charge,
                              Eigen::Ref<Field> potential) const {
  basis_.analyze(charge, components_);
  const double periodic = parallel_sum(basis_.size(), light_work, [&](Range part) {
    double sum = 0;
    for (Index i = part.first; i < part.end(); ++i) {
      sum += (i == 0 ? 0.5 : 1) * kernel_[i] * std::norm(components_[i]);
      components_[i] *= kernel_[i];
    }
    return sum;
  });
  basis_.add_to(components_, potential);
  return basis_.cell().volume() * periodic +
         (open_space_ ? open_space_->add_potential(charge, potential) : 0);
}

}  // namespace orthowave::detail
