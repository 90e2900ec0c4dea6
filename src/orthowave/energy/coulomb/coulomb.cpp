#include "orthowave/energy/coulomb/coulomb.hpp"

#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

Coulomb::Coulomb(const FieldBasis& basis, const Structure& structure, const Model& model)
    : basis_(basis), kernel_(4 * pi / basis.squared()), corner_(vacuum_corner(structure)) {
  kernel_[0] = 0;
  if (!is_isolated(model)) return;
  const double alpha = OpenSpace::alpha_for(basis.radius());
  kernel_ *= 1 - (-basis.squared() / (4 * alpha * alpha)).max(-50).exp();
  kernel_[0] = pi / (alpha * alpha);
  open_space_.emplace(basis.grid(), corner_, alpha, std::vector<OpenSpace::Part>{{1, alpha}});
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

Coulomb Coulomb::with_laplacian(const Eigen::ArrayXd& eigenvalues) const {
  Coulomb other = *this;
  const Index count = basis_.size() - 1;
  other.kernel_.tail(count) +=
      4 * pi * (1 / eigenvalues.tail(count) - 1 / basis_.squared().tail(count));
  return other;
}

// ½·Σ_G (4π/G²)·|ρ_G|²·(2·ĜĜᵀ − I)
Matrix3 Coulomb::stress(const Eigen::Ref<const Field>& charge) const {
  const Components rho = basis_.analyze(charge);
  Matrix3 stress = Matrix3::Zero();
  for (Index i = 1; i < basis_.size(); ++i) {
    const Vector3 unit = basis_.vector(i).normalized();
    stress += kernel_[i] * std::norm(rho[i]) * (2 * unit * unit.transpose() - Matrix3::Identity());
  }
  return stress;
}

std::optional<OpenSpace> Coulomb::split(const Grid& grid, double radius, ExchangeMix& mix) const {
  if (!open_space_) return std::nullopt;
  const double alpha = OpenSpace::alpha_for(radius), near = mix.whole + mix.short_range;
  if (mix.omega > alpha)
    throw InputError("an isolated system takes a screening of at most 0.5/bohr");
  std::vector<OpenSpace::Part> parts = {{near, alpha}};
  if (mix.short_range != 0) parts.push_back({-mix.short_range, mix.omega});
  mix = {0, near, alpha};
  return OpenSpace(grid, corner_, alpha, parts);
}

Traits Coulomb::traits(const Model& model) {
  if (!is_isolated(model)) return {};
  return {"an isolated system", "use boundary = \"periodic\"", {Use::stress, Use::kpoints}};
}

}  // namespace orthowave::detail
