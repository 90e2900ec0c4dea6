#include "orthowave/energy/coulomb/coulomb.hpp"

#include <limits>

#include "orthowave/energy/coulomb/slab_kernel.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

Coulomb::Coulomb(const FieldBasis& basis, const Structure& structure, const Model& model)
    : basis_(basis), kernel_(4 * pi / basis.squared()), corner_(vacuum_corner(structure)) {
  kernel_[0] = 0;
  if (model.boundary == Boundary::periodic) return;
  const int axis = slab_axis(structure);
  if (is_slab(model)) slab_height_ = basis.cell().height(axis);
  if (is_layer(model)) {
    layer_axis_ = axis;
    kernel_ = layer_kernel(basis.cell(), axis);
    ion_width_ = std::sqrt(0.5);  // pw.x cuts off erf(r)/r
    return;
  }
  ion_width_ = 6 / basis.radius();  // the narrowest that the basis holds, to e⁻¹⁸
  const double alpha = alpha_ = OpenSpace::alpha_for(basis.radius());
  kernel_ *= 1 - (-basis.squared() / (4 * alpha * alpha)).max(-50).exp();
  kernel_[0] = pi / (alpha * alpha);
  if (is_slab(model))
    open_space_.emplace(basis.grid(), corner_, alpha, axis);
  else
    open_space_.emplace(basis.grid(), corner_, alpha, std::vector<OpenSpace::Part>{{1, alpha}});
}

Eigen::ArrayXd Coulomb::layer_kernel(const Cell& cell, int axis) const {
  const SlabKernel at(cell, axis, 1, std::numeric_limits<double>::infinity());
  return Eigen::ArrayXd::NullaryExpr(
      basis_.size(), [&](Index i) { return cell.volume() * at(basis_.miller()[i]); });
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
  other.kernel_[0] += pi * slab_height_ * slab_height_;
  return other;
}

// −½·Σ_G |ρ_G|²·(K·I + |G|·K′·ĜĜᵀ), for the periodic kernel K(|G|)
Matrix3 Coulomb::stress(const Eigen::Ref<const Field>& charge) const {
  const Components rho = basis_.analyze(charge);
  if (layer_axis_) {
    const auto energy_in = [&](const Cell& cell) {
      return (layer_kernel(cell, *layer_axis_) * rho.abs2()).sum() / cell.volume();
    };
    return basis_.cell().volume() * strain_derivative(basis_.cell(), energy_in);
  }
  Matrix3 stress = -kernel_[0] * std::norm(rho[0]) / 2 * Matrix3::Identity();
  if (open_space_) stress += open_space_->stress(charge);
  for (Index i = 1; i < basis_.size(); ++i) {
    const Vector3 unit = basis_.vector(i).normalized();
    const double of_split = open_space_ ? 2 * pi / (alpha_ * alpha_) *
                                              std::exp(-basis_.squared()[i] / (4 * alpha_ * alpha_))
                                        : 0;
    stress += std::norm(rho[i]) * ((2 * kernel_[i] - of_split) * unit * unit.transpose() -
                                   kernel_[i] * Matrix3::Identity());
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
  const auto keeps = [](const Model& /*model*/, const Structure& structure,
                        const SymmetryOperation& operation) {
    const int axis = slab_axis(structure);
    return operation.rotation.row(axis).cwiseAbs() == Vector3::Unit(axis).transpose();
  };
  const auto check = [](const Model& slab, const Structure& structure, const BasisSettings& basis,
                        const SymmetryOperations& /*symmetry*/) {
    const std::optional<int> axis = vacuum_axis(structure);
    if (!axis) throw InputError("a slab needs a vacuum of 3.7 Å or more across one cell vector");
    if (std::ranges::any_of(basis.kpoints, [&](const KPoint& point) {
          return std::abs(std::remainder(point.k[*axis], 0.5)) > 1e-8;
        }))
      throw InputError(
          "a slab has no dispersion across its vacuum: give one k-point along cell vector " +
          std::to_string(*axis + 1));
    if (is_layer(slab) &&
        !has_vacuum(structure, *axis, pi / structure.cell.reciprocal().col(*axis).norm()))
      throw InputError(
          "a layer, as with assume_isolated = '2D', must be thinner than half its cell: use "
          "boundary = \"slab\", as with 'esm'");
    if (slab.sawtooth.corrects_dipole)
      throw InputError("a slab without images needs no dipole correction: remove one of them");
    if (is_hybrid(slab))
      throw InputError(
          "a hybrid functional has no slab boundary: use dipole_correction in a periodic cell");
  };
  if (is_slab(model)) return {.keeps = keeps, .check = check};
  if (!is_isolated(model)) return {};
  return {"an isolated system", "use boundary = \"periodic\"", {Use::stress, Use::kpoints}};
}

}  // namespace orthowave::detail
