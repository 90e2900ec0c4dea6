#include "orthowave/energy/atomic/ions.hpp"
#include "orthowave/energy/atomic/stiff_projectors.hpp"

#include <cmath>
#include <utility>

#include "orthowave/energy/atomic/pauli.hpp"
#include "orthowave/pseudo/detail/spin_orbit_form.hpp"
#include "orthowave/pseudo/pseudo_atom.hpp"

namespace orthowave::detail {

namespace {

/// From a matrix of the radial projectors to one with a row for each m too.
Eigen::MatrixXd for_each_m(const Pseudopotential& pseudo, const Eigen::MatrixXd& radial) {
  const std::vector<Index> firsts = first_rows(pseudo.projectors);
  Eigen::MatrixXd whole = Eigen::MatrixXd::Zero(firsts.back(), firsts.back());
  for (Index i = 0; i < radial.rows(); ++i) {
    for (Index j = 0; j < radial.cols(); ++j) {
      const int l = pseudo.projectors[i].l;
      if (l == pseudo.projectors[j].l)
        whole.block(firsts[i], firsts[j], 2 * l + 1, 2 * l + 1)
            .diagonal()
            .setConstant(radial(i, j));
    }
  }
  return whole;
}

}  // namespace

Species::Species(const Pseudopotential& pseudo, double orbital_reach, double field_reach)
    : valence(pseudo.valence),
      core_radius(pseudo.core_radius),

      coupling(for_each_m(pseudo, pseudo.coupling)),
      overlap(0 * coupling) {
  short_range = {pseudo.short_range, field_reach};
  core_density = {pseudo.core_density, field_reach};
  valence_density = {pseudo.valence_density,
                     pseudo.charges.empty() ? std::min(field_reach, 12.0) : field_reach};
  for (const RadialFunction& projector : pseudo.projectors) {
    projectors.emplace_back(projector, orbital_reach);
  }
  const auto [gram, local] = radial_stiffness(pseudo, projectors, orbital_reach);
  kinetic_gram = for_each_m(pseudo, gram);
  local_stiffness = for_each_m(pseudo, local);
  for (const AtomicOrbital& orbital : pseudo.orbitals) {
    orbitals.emplace_back(orbital.radial, std::min(orbital_reach, 12.0));
  }
  auto kept = std::make_shared<Pseudopotential>(pseudo);
  if (!pseudo.sphere) kept->charges = {};
  kept->spin_orbit.reset();
  source = std::move(kept);
  if (pseudo.charges.empty()) return;
  charges = std::make_shared<ChargeShapes>(pseudo, field_reach);
  overlap = charges->integrals();
}

Ions::Ions(Structure structure, const Pseudopotentials& pseudopotentials,
           const BasisSettings& basis, double stretch, bool has_spin_orbit)
    : structure_(std::move(structure)) {
  const double of_orbitals = stretch * std::sqrt(2 * basis.ecut),
               of_fields = stretch * std::sqrt(8 * basis.field_ecut());
  for (const Atom& atom : atoms()) {
    const int key = atom.species();
    const Pseudopotential& pseudo = pseudopotentials.at(key);
    if (has_spin_orbit && pseudo.spin_orbit && !species_.contains(key))
      species_.try_emplace(key, resolved_in_j(pseudo), of_orbitals, of_fields)
          .first->second.momenta = momentum_projector(*pseudo.spin_orbit);
    species_.try_emplace(key, pseudo, of_orbitals, of_fields);
  }
}

Ions Ions::with_shells(double ecut, const std::map<int, std::vector<HubbardShell>>& hubbard) const {
  Ions ions = *this;
  for (auto& [key, species] : ions.species_) {
    species.shells.clear();
    for (const AtomicOrbital& shell : shells_of(*species.source))
      species.shells.emplace_back(shell.radial, 1.05 * std::sqrt(2 * ecut));
    if (!hubbard.contains(key)) continue;
    species.hubbard_shells = hubbard.at(key);
    for (const HubbardShell& shell : species.hubbard_shells)
      species.hubbard.push_back(species.shells[shell.index]);
  }
  return ions;
}

std::vector<int> Ions::atoms_of(int species) const {
  std::vector<int> found;
  for (int atom = 0; atom < count(); ++atom) {
    if (atoms()[atom].species() == species) found.push_back(atom);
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
