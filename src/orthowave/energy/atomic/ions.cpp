#include "orthowave/energy/atomic/ions.hpp"
#include "orthowave/energy/atomic/stiff_projectors.hpp"

#include <cmath>
#include <utility>

namespace orthowave::detail {

Species::Species(const Pseudopotential& pseudo, double orbital_reach, double field_reach)
    : valence(pseudo.valence),
      core_radius(pseudo.core_radius),

      coupling(pseudo.coupling) {
  short_range = {pseudo.short_range, field_reach};
  core_density = {pseudo.core_density, field_reach};
  valence_density = {pseudo.valence_density, std::min(field_reach, 12.0)};
  for (const RadialFunction& projector : pseudo.projectors) {
    projectors.emplace_back(projector, orbital_reach);
  }
  stiff = stiff_combinations(pseudo, projectors, orbital_reach);
  for (const AtomicOrbital& orbital : pseudo.orbitals) {
    orbitals.emplace_back(orbital.radial, std::min(orbital_reach, 12.0));
  }
}

Ions::Ions(Structure structure, const Pseudopotentials& pseudopotentials,
           const BasisSettings& basis, double stretch)
    : structure_(std::move(structure)) {
  for (const Atom& atom : atoms()) {
    species_.try_emplace(atom.element, pseudopotentials.at(atom.element),
                         stretch * std::sqrt(2 * basis.ecut),
                         stretch * std::sqrt(8 * basis.field_ecut()));
  }
}

std::vector<int> Ions::atoms_of(int element) const {
  std::vector<int> found;
  for (int atom = 0; atom < count(); ++atom) {
    if (atoms()[atom].element == element) found.push_back(atom);
  }
  return found;
}

Eigen::Matrix3Xd Ions::positions() const {
  Eigen::Matrix3Xd positions(3, count());
  for (int atom = 0; atom < count(); ++atom) positions.col(atom) = atoms()[atom].position;
  return positions;
}

Eigen::ArrayXd Ions::charges() const {
  Eigen::ArrayXd charges(count());
  for (int atom = 0; atom < count(); ++atom) charges[atom] = species_of(atom).valence;
  return charges;
}

}  // namespace orthowave::detail
