// The free energy of a solvent around the atoms: a dielectric whose cavity follows the electrons,
// with terms for that cavity's surface and volume.
//
// The solvent sees each ion as a narrow Gaussian charge. The same shape also fills an atom's core,
// where a pseudopotential may leave so few electrons that the solvent would come in.
#pragma once

#include "orthowave/energy/solvent/cavity.hpp"
#include "orthowave/energy/solvent/dielectric.hpp"
#include "orthowave/energy/system.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

class Solvation : public DensityTerm {
 public:
  static void check(const Model& model, const Structure& structure, const BasisSettings& /*basis*/,
                    const SymmetryOperations& /*symmetry*/) {
    solvent_of(model);
    if (!model.field.isZero(0))
      throw InputError("a solvent does not screen an electric field here: remove one of them");
    if (model.sawtooth.exists())
      throw InputError(
          "a sawtooth does not see a solvent's screening: use boundary = \"slab\" in its place");
    if (structure.atoms.empty()) throw InputError("a solvent needs atoms");
  }

  static inline const Traits traits = {.name = "a system in a solvent",
                                       .remedy = "remove the solvent",
                                       .bars = {Use::stress, Use::background_charge},
                                       .needs_smooth_tails = true,
                                       .fields = 14,
                                       .check = check};

  explicit Solvation(const System& system)
      : grid_(system.grid),
        ions_(system.ions),
        finest_(system.finest),
        cavity_(grid_, solvent_of(system.model)),
        dielectric_(system.fields, system.coulomb),
        of_ions_(Field::Zero(grid_.size())),
        of_cores_(of_ions_) {
    for_each_ion_point([&](int atom, Index i, double shape, const Vector3& /*arm*/) {
      of_ions_[i] += ions_.species_of(atom).valence * shape;
      of_cores_[i] += filling_of(atom) * shape;
    });
  }

  double add_potentials(const Densities& densities, Potentials& potentials,
                        Precision precision) const override {
    filled_.resize(grid_.size());
    by_charge_.resize(grid_.size());
    parallel_ranges(grid_.size(), light_work, [&](Range part) {
      const auto [i, n] = part;
      filled_.segment(i, n) = densities.charge.col(0).segment(i, n) + of_cores_.segment(i, n);
      by_charge_.segment(i, n) = densities.charge.col(0).segment(i, n) - of_ions_.segment(i, n);
    });
    cavity_.shape(filled_, by_cavity_);
    double energy = dielectric_.differentiate(by_charge_, by_cavity_, std::min(precision, finest_));
    energy += cavity_.differentiate(filled_, by_cavity_);
    parallel_ranges(grid_.size(), light_work, [&](Range part) {
      const auto [i, n] = part;
      potentials.charge.col(0).segment(i, n) += by_charge_.segment(i, n) + by_cavity_.segment(i, n);
    });
    return energy;
  }

  void add_forces(const Densities& /*densities*/, Forces& forces) const override {
    for_each_ion_point([&](int atom, Index i, double shape, const Vector3& arm) {
      const double felt =
          ions_.species_of(atom).valence * by_charge_[i] - filling_of(atom) * by_cavity_[i];
      forces.col(atom) += grid_.volume_element() * felt * shape / (width * width) * arm;
    });
  }

 private:
  static constexpr double width = 0.35;

  double filling_of(int atom) const {
    return ions_.species_of(atom).valence < ions_.atoms()[atom].element ? 1 : 0;
  }

  template <class Visit>
  void for_each_ion_point(const Visit& visit) const {
    const double height = std::pow(2 * pi * width * width, -1.5);
    for (int atom = 0; atom < ions_.count(); ++atom) {
      for_each_point_near(grid_, ions_.atoms()[atom].position, 7.5 * width, {0, grid_.shape[0]},
                          [&](Index i, const Vector3& arm) {
                            visit(atom, i,
                                  height * std::exp(-arm.squaredNorm() / (2 * width * width)), arm);
                          });
    }
  }

  const Grid& grid_;
  const Ions& ions_;
  Precision finest_;
  mutable Cavity cavity_;
  mutable Dielectric dielectric_;
  Field of_ions_, of_cores_;
  mutable Field filled_;                 // the density that shapes the cavity
  mutable Field by_charge_, by_cavity_;  // ∂E/∂ of the whole charge, and of that density
};

}  // namespace orthowave::detail
