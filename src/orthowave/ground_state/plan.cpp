#include "orthowave/ground_state/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "orthowave/basis/blocks.hpp"
#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/energy/hubbard/shells.hpp"
#include "orthowave/energy/traits.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/ground_state/objective/filling.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/parallel/machine.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave {
namespace {

constexpr double max_grid_points = 1e9;  // indices into the grid's planes are 32-bit
constexpr int max_threads = 1024;

void require(bool holds, const char* message) {
  if (!holds) throw InputError(message);
}

/// Returns the calculation, in which any moments of spinors have their directions.
const Calculation& checked(Calculation& calculation, const SolverOptions& options) {
  require(calculation.basis.ecut > 0 && std::isfinite(calculation.basis.ecut),
          "ecut must be positive");
  require(calculation.basis.ecutrho >= 0 && std::isfinite(calculation.basis.ecutrho),
          "ecutrho cannot be negative");
  require(std::isfinite(calculation.model.harmonic_frequency), "harmonic_frequency must be finite");
  require(options.tolerance > 0, "tolerance must be positive");
  require(options.max_iterations.value_or(0) >= 0, "max_iterations cannot be negative");
  require(options.threads >= 0 && options.threads <= max_threads, "threads must be from 0 to 1024");
  require(options.mixing > 0 && options.mixing <= 1, "mixing must be above 0 and at most 1");
  require(options.memory >= 0, "memory cannot be negative");
  require(options.kerker.value_or(0) >= 0, "kerker cannot be negative");
  check_atoms(calculation.structure);
  for (const Atom& atom : calculation.structure.atoms) {
    if (!calculation.pseudopotentials.contains(atom.species())) {
      throw InputError(
          fmt::format("there is no pseudopotential for {}", species_name(atom.species())));
    }
  }
  for (const auto& [species, pseudo] : calculation.pseudopotentials) {
    detail::hubbard_shells_of(calculation.model, species, pseudo);
    if (pseudo.sphere && pseudo.spin_orbit && !calculation.model.spin_orbit)
      throw InputError(
          fmt::format("{} is a fully relativistic PAW dataset, which cannot be averaged over j: "
                      "turn on spin-orbit coupling, or use a scalar-relativistic file",
                      pseudo.source));
  }
  detail::direct_moments(calculation);
  return calculation;
}

/// Asks the terms for each use that a reduced calculation makes of them.
void check_combination(const Calculation& calculation, const SolverOptions& options,
                       const detail::SymmetryOperations& symmetry, bool gamma_only) {
  using detail::Use;
  const bool has_unweighted = !calculation.basis.unweighted_kpoints.empty();
  for (const auto& [use, is_made] :
       {std::pair{Use::augmentation, detail::is_augmented(calculation)},
        {Use::stress, options.stress},
        {Use::spinors, calculation.model.has_spinors()},
        {Use::kpoints, !gamma_only || has_unweighted},
        {Use::other_kpoints, has_unweighted},
        {Use::single_occupation, calculation.electrons.per_orbital == 1},
        {Use::background_charge,
         calculation.electrons.charge != 0 && !detail::is_isolated(calculation.model)}}) {
    if (is_made) detail::require(calculation.model, use);
  }
  const Sawtooth& sawtooth = calculation.model.sawtooth;
  require(!sawtooth.exists() || sawtooth.peak || calculation.electrons.charge == 0 ||
              detail::is_isolated(calculation.model),
          "the energy of a charged system depends on where its sawtooth lies, so that must not "
          "follow the atoms: give sawtooth_peak");
  for (const detail::Traits& term : detail::traits_of(calculation.model)) {
    if (term.check)
      term.check(calculation.model, calculation.structure, calculation.basis, symmetry);
  }
}

/// Ranks on one machine share its cores, unless the user says otherwise.
int threads_of_rank(const SolverOptions& options, const Communicator& machine) {
  const int cores = detail::core_count(machine);
  if (options.threads > 0) return options.threads;
  if (std::getenv("OMP_NUM_THREADS") != nullptr) return detail::thread_count();
  return std::min(cores, detail::thread_count());
}

/// For a calculation that has been reduced.
Plan sizes_of(const Calculation& calculation, const SolverOptions& options,
              const detail::Filling& filling, const detail::SymmetryOperations& symmetry,
              const Communicator& ranks) {
  const Cell& cell = calculation.structure.cell;
  const BasisSettings& basis = calculation.basis;
  const detail::Functional checked_functional(calculation.model.xc, filling.spins(),
                                              calculation.model.exchange);
  const std::vector<KPoint>& kpoints = basis.kpoints;
  const bool gamma_only = kpoints.size() == 1 && kpoints.front().k.isZero(0);
  require(gamma_only || options.orbitals != OrbitalField::real,
          "real orbitals need the Γ point alone: use orbitals = \"auto\" with k-points");
  require(filling.components == 1 || options.orbitals != OrbitalField::real,
          "spinors are complex: use orbitals = \"auto\"");
  check_combination(calculation, options, symmetry, gamma_only);

  const Communicator machine = ranks.same_machine();

  const double radius = std::sqrt(2 * basis.ecut);
  Plan sizes{.grid = *basis.fft_grid,
             .plane_waves =
                 std::lround(std::min(1e18, cell.volume() * std::pow(radius, 3) / (6 * pi * pi))),
             .kpoints = static_cast<int>(kpoints.size()),
             .electrons = filling.electrons(),
             .orbitals = filling.orbitals,
             .real_orbitals =
                 gamma_only && filling.components == 1 && options.orbitals != OrbitalField::complex,
             .threads = threads_of_rank(options, machine),
             .notes = filling.notes};
  require(std::ranges::min(sizes.grid) >= 1, "fft_grid needs three positive sizes");

  const double points = 1.0 * sizes.grid[0] * sizes.grid[1] * sizes.grid[2];
  if (points > max_grid_points) {
    throw InputError(
        fmt::format("the run needs {:.3g} grid points, at {:.3g} GB of memory for each field, and "
                    "the limit is {:.0e} points: lower ecut or shrink the cell",
                    points, 8e-9 * points, max_grid_points));
  }
  for (int axis = 0; axis < 3; ++axis) {
    const double reach = radius * cell.vectors().col(axis).norm() / (2 * pi);
    if (2 * std::floor(reach) > sizes.grid[axis]) {
      throw InputError(
          fmt::format("fft_grid has {} points along axis {}, where this cutoff calls for {}: "
                      "enlarge it or leave it out",
                      sizes.grid[axis], axis + 1, std::ceil(4 * reach)));
    }
    if (2 * std::floor(2 * reach) > sizes.grid[axis]) {
      sizes.notes.push_back(
          fmt::format("fft_grid is too coarse along axis {}: the density is aliased", axis + 1));
    }
  }
  sizes.plane_waves = 2 * std::ssize(detail::half_sphere(cell, radius)) - 1;
  // Near the limit the spheres of other k-points may be the smaller ones.
  long fewest = sizes.plane_waves;
  const int levels =
      std::max(std::ranges::max(sizes.orbitals), calculation.electrons.bands.value_or(0));
  for (std::size_t i = 0; i < kpoints.size() && fewest < 4 * levels + 50; ++i) {
    fewest = std::min<long>(fewest, std::ssize(detail::sphere(cell, radius, kpoints[i].k)));
  }
  if (levels > filling.components * fewest) {
    throw InputError(
        fmt::format("there are {} orbitals but only {} plane waves: raise ecut or enlarge the cell",
                    levels, fewest));
  }
  return sizes;
}

}  // namespace

bool detail::is_augmented(const Calculation& calculation) {
  return std::ranges::any_of(calculation.structure.atoms, [&](const Atom& atom) {
    return !calculation.pseudopotentials.at(atom.species()).charges.empty();
  });
}

detail::RunPlan::RunPlan(Calculation wanted, SolverOptions solver, Communicator world, int states)
    : ranks(std::move(world)),
      other_states(states),
      calculation(std::move(wanted)),
      options(solver),
      filling(checked(calculation, options)),
      grid_is_given(calculation.basis.fft_grid),
      reduction(reduce(calculation)),
      sizes(sizes_of(calculation, options, filling, reduction.operations, ranks)) {
  if (const auto kind = tetrahedra_of(calculation.electrons.smearing)) {
    const Tetrahedra checked(*kind, calculation.structure.cell, reduction.all_kpoints,
                             calculation.basis.kpoints, keeping_spins(reduction.operations));
  }
  if (const char* kind = occupations_for_scf(calculation.electrons);
      kind && std::exchange(options.method, Method::scf) != Method::scf)
    sizes.notes.push_back(fmt::format("{} minimize no free energy, so SCF is used", kind));
  plan_memory(*this, ranks, other_states);
  sizes.notes.insert(sizes.notes.end(), reduction.notes.begin(), reduction.notes.end());
  if (reduction.kpoints_break_symmetry && (options.forces || options.stress))
    sizes.notes.push_back(detail::warning(
        "the k-points lack some of the crystal's symmetry, and so will the forces and the "
        "stress: use a Γ-centred grid that suits the cell, or complete_kpoints = true"));

  sizes.space_group = reduction.space_group;
  sizes.operations = std::max(1, static_cast<int>(reduction.operations.size()));
}

void detail::RunPlan::restrict_symmetry(
    const std::function<bool(const SymmetryOperation&)>& keeps) {
  std::erase_if(reduction.operations, std::not_fn(keeps));
  calculation.basis.kpoints = irreducible_kpoints(reduction.operations, reduction.all_kpoints);
}

Calculation detail::RunPlan::unreduced() const {
  Calculation whole = calculation;
  whole.basis.kpoints = reduction.all_kpoints;
  return whole;
}

detail::RunPlan detail::RunPlan::replanned(Calculation changed, int states) const {
  RunPlan plan(std::move(changed), options, ranks, states);
  plan.grid_is_given &= grid_is_given;
  plan.defers_orbitals = defers_orbitals;
  plan.has_lowest_spin = has_lowest_spin;
  return plan;
}

detail::RunPlan detail::RunPlan::without_symmetry(int states) const {
  Calculation whole = unreduced();
  whole.basis.symmetry = Symmetry::none;
  return replanned(std::move(whole), states);
}

detail::RunPlan detail::RunPlan::in_cell(const Cell& cell) const {
  Calculation whole = unreduced();
  whole.structure.cell = cell;
  whole.basis.fft_grid.reset();
  RunPlan plan = replanned(std::move(whole), other_states);
  plan.sizes.notes = sizes.notes;
  return plan;
}

detail::RunPlan detail::RunPlan::with_moments(const std::vector<double>& moments) const {
  if (moments == starting_moments_of(calculation.structure)) {
    RunPlan plan = *this;
    plan.calculation.electrons.find_magnetic_order = false;
    return plan;
  }
  Calculation whole = unreduced();
  whole.electrons.find_magnetic_order = false;
  if (has_time_reversal(whole.structure)) {  // which spinors lose with their first moment
    for (const KPoint& point : reduction.all_kpoints)
      whole.basis.kpoints.push_back({-point.k, point.weight});
  }
  for (std::size_t a = 0; a < moments.size(); ++a) whole.structure.atoms[a].moment = moments[a];
  RunPlan plan = replanned(std::move(whole), other_states);
  plan.unstrained = unstrained;
  plan.trail = trail;
  if (!reduction.operations.empty() && reduction.all_kpoints.size() > 1)  // as a free cell has left
    plan.restrict_symmetry([&](const SymmetryOperation& operation) {
      return std::ranges::count(reduction.operations, operation.rotation,
                                &SymmetryOperation::rotation) > 0;
    });
  return plan;
}

detail::RunPlan detail::RunPlan::with_multiplicity(int multiplicity, bool has_two_spins) const {
  RunPlan plan = *this;
  Electrons& electrons = plan.calculation.electrons;
  electrons.multiplicity = multiplicity;
  electrons.find_multiplicity = false;
  electrons.spin_polarized |= has_two_spins;
  if (electrons.bands) *electrons.bands += std::max(0, multiplicity - filling.multiplicity()) / 2;
  plan.filling = Filling(plan.calculation);
  plan.sizes.orbitals = plan.filling.orbitals;
  return plan;
}

detail::RunPlan detail::RunPlan::seeking_multiplicity() const {
  RunPlan plan = *this;
  Electrons& electrons = plan.calculation.electrons;
  electrons.multiplicity.reset();
  electrons.find_multiplicity = true;
  electrons.spin_polarized = plan.has_lowest_spin = false;
  plan.filling = Filling(plan.calculation);
  plan.sizes.orbitals = plan.filling.orbitals;
  plan.trail = nullptr;
  return plan;
}

detail::RunPlan detail::RunPlan::with_spin_of(const GroundState& state) const {
  RunPlan plan = *this;
  if (filling.smeared()) {
    plan = with_moments(starting_moments_of(state.structure));
  } else if (filling.components == 1) {
    plan = with_multiplicity(multiplicity_of(state), is_broken_singlet(state));
  } else {
    take_moments_of(state, plan.calculation);
    plan.filling = Filling(plan.calculation);
  }
  plan.has_lowest_spin = true;
  return plan;
}

void detail::RunPlan::renew_basis() {
  const Cell& cell = calculation.structure.cell;
  const double ecut = calculation.basis.ecut;
  if (!grid_is_given || !holds_density(sizes.grid, cell, ecut))
    calculation.basis.fft_grid = sizes.grid =
        suited_grid(default_grid(cell, calculation.basis.field_ecut()), reduction.operations);
  sizes.plane_waves = 2 * std::ssize(half_sphere(cell, std::sqrt(2 * ecut))) - 1;
  unstrained.reset();
}

Plan plan(const Calculation& calculation, const SolverOptions& options, const Communicator& ranks) {
  return detail::RunPlan(calculation, options, ranks).sizes;
}

}  // namespace orthowave
