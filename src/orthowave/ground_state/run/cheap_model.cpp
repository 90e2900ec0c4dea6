// What a run can afford to get wrong: the grids of its cheap model, and single precision.
#include "orthowave/ground_state/run/stages.hpp"

#include "orthowave/energy/system.hpp"
#include "orthowave/energy/xc/functional.hpp"

namespace orthowave::detail {
namespace {

/// Of the points that the orbitals' density needs along each axis. A closer model pays where the
/// products cost as much as the transforms: with k-points, and with ultrasoft projectors.
constexpr double small_grid_share = 0.66;
constexpr double closer_grid_share = 0.78;

/// With more orbitals in a block than this, the products outweigh the transforms.
constexpr int most_orbitals_for_small_grid = 100;

/// Orbitals that the cutoff cuts short have too much weight where a small grid goes wrong.
bool has_converged_cutoff(const Calculation& calculation) {
  return std::ranges::all_of(calculation.pseudopotentials, [&](const auto& entry) {
    return calculation.basis.ecut >= 0.6 * entry.second.suggested_cutoff;
  });
}

/// The orbitals' density needs their cutoff. A PAW sphere takes away the energy of its whole
/// augmentation charge, so on a grid that holds too little of that, the energy has no minimum.
GridShape grid_of_augmented_fields(const Calculation& calculation, const Grid& exact) {
  double ecut = calculation.basis.ecut;
  for (const auto& [species, pseudo] : calculation.pseudopotentials) {
    if (pseudo.sphere) ecut = std::max(ecut, pseudo.suggested_density_cutoff / 8);
  }
  const GridShape shape = small_grid(exact.cell_of_basis(), ecut, 1);
  return std::ranges::equal(shape, exact.shape, std::less_equal()) ? shape : exact.shape;
}

}  // namespace

std::optional<CheapGrids> cheap_grids(const RunPlan& plan) {
  const BasisSettings& basis = plan.calculation.basis;
  const Grid exact{plan.calculation.structure.cell, *basis.fft_grid, plan.unstrained};
  const Cell& cell = exact.cell_of_basis();
  const bool augmented = is_augmented(plan.calculation);
  const GridShape of_orbitals =
      small_grid(cell, basis.ecut,
                 augmented || basis.kpoints.size() > 1 ? closer_grid_share : small_grid_share);
  const GridShape of_fields =
      augmented ? grid_of_augmented_fields(plan.calculation, exact) : of_orbitals;
  if (std::ranges::equal(of_fields, exact.shape, std::less_equal()) &&
      3 * Grid{cell, of_orbitals}.size() <= 2 * exact.size() &&
      has_converged_cutoff(plan.calculation) &&
      std::ranges::max(plan.filling.orbitals) <= most_orbitals_for_small_grid)
    return CheapGrids{of_fields, of_orbitals};
  if (!has_costly_term(plan.calculation.model)) return std::nullopt;
  const GridShape whole = orbital_grid(exact, basis);
  return CheapGrids{whole, whole};
}

double single_floor_of(const RunPlan& plan) {
  const double of_orbital = plan.options.method == Method::scf
                                ? 1.5e-5
                                : 1.5e-6 * std::max(1.0, plan.calculation.basis.ecut / 15);
  // Ultrasoft couplings are large, and nearly cancel.
  const double of_couplings =
      is_augmented(plan.calculation) && plan.options.method != Method::scf ? 2.2 : 1;
  // A meta-GGA takes τ − |∇ρ|²/8ρ, which nearly vanishes in the tails.
  const double of_tails = is_meta(plan.calculation.model) ? 4 : 1;
  return of_tails * of_couplings * of_orbital *
         std::sqrt(plan.filling.electrons() / plan.filling.capacity);
}

}  // namespace orthowave::detail
