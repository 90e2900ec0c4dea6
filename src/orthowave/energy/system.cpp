#include "orthowave/energy/system.hpp"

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
  for (const Atom& atom : structure.atoms) used.try_emplace(atom.element, all.at(atom.element));
  return used;
}

}  // namespace

System::System(const Structure& structure, const Pseudopotentials& pseudopotentials, Model physics,
               const BasisSettings& basis, int spins, const Communicator& world, Setting setting)
    : model(std::move(physics)),
      grid{structure.cell,
           basis.fft_grid ? *basis.fft_grid : default_grid(structure.cell, basis.field_ecut()),
           setting.unstrained},
      blocks(grid, basis.ecut, basis.kpoints, spins, world),
      fields(grid, basis.field_ecut()),
      smooth(smooth_grid(fields, default_grid(grid.cell_of_basis(), basis.ecut), basis.ecut)),
      symmetry(std::move(setting.symmetry)),
      average(fields, symmetry),
      ions(structure, pseudopotentials, basis, setting.unstrained ? 1.05 : 1),
      sites(ions),
      coulomb(fields, structure, model.boundary),
      terms(setting.only.empty() ? list_terms(model, those_in_use(structure, pseudopotentials))
                                 : std::move(setting.only)),
      potential(*this) {}

System::System(const System& exact, const GridShape& of_fields, const GridShape& of_orbitals)
    : model(without_exact_exchange(exact.model)),
      stands_in(is_hybrid(exact.model)),
      grid{exact.grid.cell, of_fields, exact.grid.unstrained},
      blocks(exact.blocks),
      fields(grid, ecut_within(exact.fields, of_fields)),
      smooth(smooth_grid(fields, of_orbitals, ecut_within(exact.orbital_fields(), of_orbitals))),
      symmetry(exact.symmetry),
      average(fields, symmetry, true),
      ions(exact.ions),
      sites(ions),
      coulomb(fields, ions.structure(), model.boundary),
      terms(stands_in ? list_terms(model, {}) : exact.terms),
      potential(*this, &exact.potential) {}

}  // namespace orthowave::detail
