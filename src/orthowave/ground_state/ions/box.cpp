#include "orthowave/ground_state/ions/box.hpp"

#include <algorithm>

#include "orthowave/energy/coulomb/boundary.hpp"

namespace orthowave::detail {

// Measured on free atoms, which reach furthest: this leaves 0.2 kcal/mol or less.
double vacuum_around(const Pseudopotential& pseudo, double charge) {
  constexpr double least = 7, more_for_anions = 3;
  double widest = 0;  // the mean radius of a shell
  for (const auto& [radial, occupation, n] : pseudo.orbitals) {
    const Eigen::ArrayXd shell = radial.weight * (radial.radius * radial.value).square();
    if (occupation > 0) widest = std::max(widest, (shell * radial.radius).sum() / shell.sum());
  }
  return std::max(least, std::round(2 * (2.5 + 2.2 * widest)) / 2) +
         (charge < 0 ? more_for_anions : 0);
}

GrowingBox::GrowingBox(const Calculation& calculation) {
  const Structure& structure = calculation.structure;
  if (!is_isolated(calculation.model) || calculation.model.harmonic_frequency != 0) return;
  if (!std::ranges::equal(joined_positions(structure), structure.atoms, {}, {}, &Atom::position))
    return;  // another cell would tear a cut molecule
  for (const Atom& atom : structure.atoms)
    vacuums_.push_back(vacuum_around(calculation.pseudopotentials.at(atom.species()),
                                     calculation.electrons.charge));
  first_lack_ = lack_of_room(structure).max(0);
}

Eigen::Array3d GrowingBox::lack_of_room(const Structure& structure) const {
  const Cell& cell = structure.cell;
  const Eigen::Array3d heights(cell.height(0), cell.height(1), cell.height(2));
  Eigen::Array3d low = Eigen::Array3d::Constant(HUGE_VAL), high = -low;
  for (std::size_t a = 0; a < vacuums_.size(); ++a) {
    const Eigen::Array3d place = heights * cell.fractional(structure.atoms[a].position).array();
    low = low.min(place - vacuums_[a]);
    high = high.max(place + vacuums_[a]);
  }
  return high - low - heights;
}

std::optional<Cell> GrowingBox::widened(const Structure& structure, double slack) const {
  constexpr double spare = 1;  // bohr
  if (vacuums_.empty()) return std::nullopt;
  const Eigen::Array3d lack = lack_of_room(structure) - first_lack_;
  if (lack.maxCoeff() <= slack) return std::nullopt;
  Matrix3 vectors = structure.cell.vectors();
  for (int axis = 0; axis < 3; ++axis) {
    if (lack[axis] > 0.1)
      vectors.col(axis) *= 1 + (lack[axis] + spare) / structure.cell.height(axis);
  }
  return Cell(vectors);
}

}  // namespace orthowave::detail
