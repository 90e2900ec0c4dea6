// The exchange-correlation energy ∫e(ρ, ∇ρ, τ), and any nonlocal correlation. In both, ρ and τ
// include the ions' model cores.
#pragma once

#include <algorithm>

#include "orthowave/energy/atomic/atomic_field.hpp"
#include "orthowave/energy/system.hpp"
#include "orthowave/energy/xc/grid_functional.hpp"
#include "orthowave/energy/xc/nonlocal_functional.hpp"
#include "orthowave/pseudo/mesh.hpp"

namespace orthowave::detail {

template <class Integral>
class WithCores : public DensityTerm {
 public:
  explicit WithCores(const System& system)
      : basis_(system.fields),
        finest_(system.finest),
        cores_(cores_of(system)),
        functional_(basis_, system.model, system.local_spins(),
                    {of_one_spin(0, system.local_spins()), of_one_spin(1, system.local_spins())},
                    system.blocks.world()) {}

  bool sees_spin() const override { return true; }

  double add_potentials(const Densities& densities, Potentials& potentials,
                        Precision precision) const override {
    if (cores_.empty() || precision == Precision::single)
      return functional_.add_potentials(densities, potentials, std::min(precision, finest_));
    felt_.setZero(densities.charge.rows(), std::ssize(cores_));
    add_means(-1, potentials);
    const double energy = functional_.add_potentials(densities, potentials, finest_);
    add_means(1, potentials);
    return energy;
  }

  void add_forces(const Densities& /*densities*/, Forces& forces) const override {
    for (Index i = 0; i < std::ssize(cores_); ++i)
      forces += cores_[i].forces(basis_.analyze(felt_.col(i)));
  }

  Matrix3 stress(const Densities& densities) const override {
    Potentials potentials{0 * densities.charge, 0 * densities.kinetic};
    Matrix3 stress = functional_.stress(densities, potentials);
    for (Index i = 0; i < std::ssize(cores_); ++i)
      stress += cores_[i].stress(basis_.analyze((potentials.*parts_on_grid[i]).rowwise().mean()));
    return stress;
  }

 private:
  /// Von Weizsäcker's ½|∇√ρ|². It is exact for a 1s core, and with it the sum of core and valence
  /// keeps the bound τ ≥ |∇ρ|²/8ρ.
  static RadialFunction kinetic_density_of(const RadialFunction& core) {
    if (core.empty()) return {};
    constexpr double step = 0.01;
    RadialFunction tau =
        uniform_mesh(0, step, std::max(4L, std::lround(core.radius.maxCoeff() / step) - 2));
    const auto root = [&](double r) { return std::sqrt(std::max(core.at(r), 0.0)); };
    tau.value = tau.radius.unaryExpr([&](double r) {
      return std::pow((root(r + step / 2) - root(r - step / 2)) / step, 2) / 2;
    });
    return tau;
  }

  /// Their ρ, and any τ. It is empty if no ion has a model core.
  static std::vector<AtomicField> cores_of(const System& system) {
    const auto has_none = [](const auto& entry) { return entry.second.core_density.empty(); };
    if (std::ranges::all_of(system.ions.species(), has_none)) return {};
    std::vector<AtomicField> cores = {
        {system.fields, system.ions,
         [](const Species& species, double q) { return species.core_density(q); }, "core"}};
    if (!system.has_kinetic_density()) return cores;
    std::map<const Species*, FormFactor> shapes;
    for (const auto& [key, species] : system.ions.species())
      shapes[&species] = {kinetic_density_of(species.source->core_density),
                          1.05 * system.fields.radius()};
    cores.emplace_back(
        system.fields, system.ions,
        [shapes](const Species& species, double q) { return shapes.at(&species)(q); }, "core τ");
    return cores;
  }

  Components of_one_spin(std::size_t part, int spins) const {
    return part < cores_.size() ? Components(cores_[part].components() / spins) : Components();
  }

  void add_means(double factor, const Potentials& potentials) const {
    parallel_ranges(felt_.rows(), light_work, [&](Range part) {
      for (Index i = 0; i < felt_.cols(); ++i) {
        const SpinField& potential = potentials.*parts_on_grid[i];
        for (const auto& spin : potential.colwise())
          felt_.col(i).segment(part.first, part.size) +=
              factor / static_cast<double>(potential.cols()) * spin.segment(part.first, part.size);
      }
    });
  }

  const FieldBasis& basis_;
  Precision finest_;
  std::vector<AtomicField> cores_;
  Integral functional_;
  mutable Eigen::ArrayXXd
      felt_;  // by each part of the cores, at the last evaluation in full precision
};

using ExchangeCorrelation = WithCores<GridFunctional>;

struct NonlocalCorrelation : WithCores<NonlocalFunctional> {
  static inline const Traits traits = {.fields = 22};

  using WithCores::WithCores;
};

struct MetaExchangeCorrelation : ExchangeCorrelation {
  static inline const Traits traits = {
      .name = "a meta-GGA",
      .remedy = "use a GGA",
      .bars = {Use::augmentation, Use::single_occupation, Use::spinors},
      .is_costly = true,
      .needs_kinetic_density = true,
      .needs_smooth_tails = true};

  using WithCores::WithCores;
};

}  // namespace orthowave::detail
