// A field E across a slab, and the correction for its images' dipoles (Bengtsson, Phys. Rev. B 59,
// 12301): −E·μ + 2πμ²/Ω. The dipole μ = Σ q·z takes z from a sawtooth, which is pw.x's.
#pragma once

#include "orthowave/energy/system.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

class SawtoothField : public DensityTerm {
 public:
  static bool keeps(const Model& model, const Structure& structure,
                    const SymmetryOperation& operation) {
    const int axis = placed_sawtooth(model, structure).axis;
    return operation.rotation.row(axis) == Vector3::Unit(axis).transpose() &&
           std::abs(std::remainder(operation.translation[axis], 1)) < 1e-6;
  }

  static void check(const Model& model, const Structure& structure, const BasisSettings& /*basis*/,
                    const SymmetryOperations& /*symmetry*/) {
    const Sawtooth& given = model.sawtooth;
    if (is_isolated(model))
      throw InputError(
          "an isolated system takes no sawtooth or dipole correction: its electric field is "
          "`field`");
    if (!given.axis && !vacuum_axis(structure))
      throw InputError("a sawtooth or a dipole correction needs a vacuum across one cell vector");
    if (!(given.width > 0 && given.width < 1 && given.axis.value_or(1) >= 1 &&
          given.axis.value_or(1) <= 3))
      throw InputError("a sawtooth needs an axis from 1 to 3, and a width between 0 and 1");
  }

  static inline const Traits traits = {.name = "a system with a sawtooth or a dipole correction",
                                       .remedy = "use boundary = \"slab\" in its place",
                                       .bars = {Use::stress},
                                       .keeps = keeps,
                                       .check = check};

  explicit SawtoothField(const System& system)
      : grid_(system.grid),
        settings_(system.model.sawtooth),
        place_(placed_sawtooth(system.model, system.ions.structure())),
        heights_(grid_.size()),
        by_positions_(3, system.ions.count()) {
    const Vector3 normal = grid_.cell.reciprocal().col(place_.axis) / (2 * pi);
    const double height = 1 / normal.norm();
    for (Index i = 0; i < grid_.size(); ++i)
      heights_[i] = height * tooth(grid_.fractional(i)[place_.axis]).value;
    for (int atom = 0; atom < system.ions.count(); ++atom) {
      const auto [value, slope] = tooth(normal.dot(system.ions.atoms()[atom].position));
      of_ions_ += system.ions.species_of(atom).valence * height * value;
      by_positions_.col(atom) = system.ions.species_of(atom).valence * height * slope * normal;
    }
  }

  double add_potentials(const Densities& densities, Potentials& potentials,
                        Precision /*precision*/) const override {
    const double dipole = dipole_of(densities), field = field_at(dipole);
    parallel_ranges(grid_.size(), light_work, [&](Range part) {
      potentials.charge.col(0).segment(part.first, part.size) +=
          field * heights_.segment(part.first, part.size);
    });
    return -(settings_.field + field) / 2 * dipole;
  }

  void add_forces(const Densities& densities, Forces& forces) const override {
    forces += field_at(dipole_of(densities)) * by_positions_;
  }

 private:
  /// At a fractional coordinate.
  Sample tooth(double x) const {
    const double past = x - place_.peak - std::floor(x - place_.peak), width = settings_.width;
    if (past <= width) return {(0.5 - past / width) * (1 - width), 1 - 1 / width};
    return {past - (1 + width) / 2, 1};
  }

  double dipole_of(const Densities& densities) const {
    return of_ions_ - grid_.integral(heights_, densities.charge.col(0));
  }
  double field_at(double dipole) const {
    return settings_.field -
           (settings_.corrects_dipole ? 4 * pi * dipole / grid_.cell.volume() : 0);
  }

  const Grid& grid_;
  Sawtooth settings_;
  PlacedSawtooth place_;
  Field heights_;
  Forces by_positions_;  // ∂μ/∂R
  double of_ions_ = 0;   // μ
};

}  // namespace orthowave::detail
