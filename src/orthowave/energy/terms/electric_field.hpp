// The energy −E·Σ q·r of the electrons and the ions in a uniform field E. Along each axis, r jumps
// back in the middle of the vacuum.
#pragma once

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/energy/system.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {

class ElectricField : public DensityTerm {
 public:
  static void check(const Model& model, const Structure& structure, const BasisSettings& /*basis*/,
                    const SymmetryOperations& /*symmetry*/) {
    if (!model.field.allFinite()) throw InputError("the field must be finite");
    for (int axis = 0; axis < 3 && !is_isolated(model); ++axis) {
      const Vector3 along = structure.cell.vectors().col(axis).normalized();
      if (std::abs(along.dot(model.field.normalized())) > 1e-5 && !has_vacuum(structure, axis))
        throw InputError("the field has a part along cell vector " + std::to_string(axis + 1) +
                         ", where there is no vacuum");
    }
  }

  static inline const Traits traits = {.name = "a system in an electric field",
                                       .remedy = "remove the field",
                                       .bars = {Use::stress, Use::symmetry},
                                       .check = check};

  explicit ElectricField(const System& system)
      : grid_(system.grid),
        on_ions_(system.model.field * system.ions.charges().matrix().transpose()),
        potential_(Field::Zero(grid_.size())) {
    const Vector3 corner = vacuum_corner(system.ions.structure());
    const Vector3 drops = grid_.cell.vectors().transpose() * system.model.field;
    for (int axis = 0; axis < 3; ++axis) {
      const Eigen::ArrayXd ramp = corner[axis] + smooth_sawtooth(grid_.shape[axis], corner[axis]);
      for (Index i = 0; i < grid_.size(); ++i)
        potential_[i] += drops[axis] * ramp[grid_.point(i)[axis]];
    }
    for (Index atom = 0;
         const Vector3& position : positions_in_cell(system.ions.structure(), corner))
      of_ions_ -= on_ions_.col(atom++).dot(position);
  }

  double add_potentials(const Densities& densities, Potentials& potentials,
                        Precision /*precision*/) const override {
    return of_ions_ +
           grid_.add_and_integrate(potential_, densities.charge.col(0), potentials.charge.col(0));
  }

  void add_forces(const Densities& /*densities*/, Forces& forces) const override {
    forces += on_ions_;
  }

 private:
  const Grid& grid_;
  Forces on_ions_;
  Field potential_;
  double of_ions_ = 0;
};

}  // namespace orthowave::detail
