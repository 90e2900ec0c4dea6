#include "orthowave/energy/system.hpp"

#include "orthowave/energy/hubbard/shells.hpp"
#include "orthowave/energy/xc/functional.hpp"

namespace orthowave::detail {
namespace {

/// None unless it is smaller than the dense one.
std::optional<SmoothGrid> smooth_grid(const FieldBasis& dense, const GridShape& shape,
                                      double ecut) {
  const GridShape& larger = dense.grid().shape;
  const double dense_ecut = std::pow(dense.radius(), 2) / 8;
  if (shape == larger || !std::ranges::equal(shape, larger, std::less_equal()) ||
      dense_ecut < 1.01 * ecut)
    return {};
  return SmoothGrid(dense, shape, ecut);
}

/// The cutoff of a basis, as far as a grid of this shape holds it.
double ecut_within(const FieldBasis& basis, const GridShape& shape) {
  return std::min(ecut_held_by(basis.grid().cell_of_basis(), shape),
                  std::pow(basis.radius(), 2) / 8);
}

Pseudopotentials those_in_use(const Structure& structure, const Pseudopotentials& all) {
  Pseudopotentials used;
  for (const Atom& atom : structure.atoms) used.try_emplace(atom.species(), all.at(atom.species()));
  return used;
}

Ions ions_of(const Structure& structure, const Pseudopotentials& pseudopotentials,
             const Model& model, const BasisSettings& basis, const SystemExtras& extras) {
  if (extras.known) return extras.known->ions.moved_to(structure);
  Ions ions(structure, pseudopotentials, basis, extras.unstrained ? 1.05 : 1, model.spin_orbit);
  if (model.hubbard.empty()) return ions;
  std::map<int, std::vector<HubbardShell>> hubbard;
  for (const auto& [species, pseudo] : pseudopotentials)
    hubbard[species] = hubbard_shells_of(model, species, pseudo);
  return ions.with_shells(basis.ecut, hubbard);
}

std::optional<AugmentationCharges> charges_of(const System& system) {
  if (!system.ions.are_augmented()) return {};
  return AugmentationCharges(system.fields, system.ions, system.sites, system.blocks.world());
}

std::deque<Sites> site_sets_of(const System& system) {
  std::vector<Family> families = {system.augmentation ? &Species::projectors : nullptr};
  for (const Term& term : system.terms) {
    const Family family = term.traits.projectors;
    if (std::ranges::count(families, family) == 0)
      families.insert(family == &Species::projectors ? families.begin() : families.end(), family);
  }
  std::deque<Sites> sets;
  for (const Family family : families) {
    if (family) sets.emplace_back(system.ions, family, sets.empty() ? 0 : sets.back().size());
  }
  return sets;
}

std::vector<SiteAverage> averages_of(const System& system) {
  std::vector<SiteAverage> averages;
  for (const Sites& sites : system.site_sets) averages.emplace_back(sites, system.symmetry);
  return averages;
}

}  // namespace

GridShape orbital_grid(const Grid& of_fields, const BasisSettings& basis) {
  const GridShape smaller = default_grid(of_fields.cell_of_basis(), basis.ecut);
  return std::ranges::equal(smaller, of_fields.shape, std::less_equal()) &&
                 basis.field_ecut() >= 1.01 * basis.ecut
             ? smaller
             : of_fields.shape;
}

System::System(const Structure& structure, const Pseudopotentials& pseudopotentials, Model physics,
               const BasisSettings& basis, int spin_count, const Communicator& world,
               SystemExtras extras)
    : model(std::move(physics)),
      finest(extras.finest),
      is_off_axis(extras.is_off_axis),
      spins(spin_count),
      grid{structure.cell,
           basis.fft_grid ? *basis.fft_grid : default_grid(structure.cell, basis.field_ecut()),
           extras.unstrained},
      blocks(extras.known ? extras.known->blocks
                          : Blocks(grid, basis.ecut, basis.kpoints,
                                   spins == 2 && !exchanges_spins(extras.symmetry) ? 2 : 1, world,
                                   extras.capacity, spins == 4 || model.has_spinors() ? 2 : 1)),
      fields(extras.known ? extras.known->fields : FieldBasis(grid, basis.field_ecut())),
      smooth(smooth_grid(fields, orbital_grid(grid, basis), basis.ecut)),
      symmetry(extras.symmetry.size() > 1 ? std::move(extras.symmetry) : SymmetryOperations()),
      average(fields, symmetry, false, spins),
      ions(ions_of(structure, pseudopotentials, model, basis, extras)),
      sites(ions),
      augmentation(charges_of(*this)),
      coulomb(fields, structure, model),
      terms(extras.only.empty() ? list_terms(model, those_in_use(structure, pseudopotentials))
                                : std::move(extras.only)),
      site_sets(site_sets_of(*this)),
      site_averages(averages_of(*this)),
      potential(*this) {}

System::System(const System& exact, const GridShape& of_fields, const GridShape& of_orbitals,
               const LastingParts* known)
    : model(with_pbe_standing_in(exact.model)),
      is_off_axis(exact.is_off_axis),
      stands_in(has_costly_term(exact.model)),
      spins(exact.spins),
      grid{exact.grid.cell, of_fields, exact.grid.unstrained},
      blocks(exact.blocks),
      fields(known && known->cheap_fields ? *known->cheap_fields
                                          : FieldBasis(grid, ecut_within(exact.fields, of_fields))),
      smooth(smooth_grid(fields, of_orbitals, ecut_within(exact.orbital_fields(), of_orbitals))),
      symmetry(exact.symmetry),
      average(fields, symmetry, true, spins),
      ions(exact.ions),
      sites(ions),
      augmentation(charges_of(*this)),
      coulomb(fields, ions.structure(), model),
      terms(stands_in ? list_terms(model, {}) : exact.terms),
      site_sets(site_sets_of(*this)),
      site_averages(averages_of(*this)),
      potential(*this, &exact.potential) {}

void System::symmetrize(Densities& densities) const {
  for (const auto part : parts_on_grid) average(densities.*part);
  for (const SiteAverage& of_set : site_averages) of_set(densities.on_site);
}

Densities System::from_grid_of(const System& cheap, Densities densities) const {
  if (&cheap == this) return densities;
  const auto transform = LaneTransform<double>::make(grid.shape, cheap.fields.miller());
  for (const auto part : parts_on_grid) {
    const SpinField small = std::move(densities.*part);
    if (small.size() > 0) (densities.*part).resize(grid.size(), small.cols());
    for (Index spin = 0; spin < small.cols(); ++spin) {
      const Components waves = cheap.fields.analyze(small.col(spin));
      transform->to_field(waves.data(), -waves[0].real(), false, &(densities.*part)(0, spin));
    }
  }
  return densities;
}

}  // namespace orthowave::detail
