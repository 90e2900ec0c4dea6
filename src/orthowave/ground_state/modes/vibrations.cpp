#include "orthowave/ground_state/vibrations.hpp"

#include <algorithm>
#include <numeric>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/energy/solvent/solvents.hpp"
#include "orthowave/energy/traits.hpp"
#include "orthowave/ground_state/ions/follower.hpp"
#include "orthowave/ground_state/modes/normal_modes.hpp"
#include "orthowave/ground_state/run/findings.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"
#include "orthowave/structure/symmetry.hpp"

namespace orthowave {
namespace {

/// In hartree/bohr. Beyond it, the geometry is no minimum.
constexpr double resting_force = 1e-3;

/// The calculation at the geometry, grid and spin of its ground state.
Calculation settled_at(Calculation calculation, const GroundState& state) {
  detail::take_order_of(state, calculation);
  if (calculation.model.has_spinors()) {
    detail::take_moments_of(state, calculation);
  } else if (detail::seeks_multiplicity(calculation)) {
    calculation.electrons.multiplicity = detail::multiplicity_of(state);
    calculation.electrons.spin_polarized = state.blocks.back().spin == 1;
  }
  calculation.structure = state.structure;
  calculation.basis.fft_grid = state.grid;
  calculation.electrons.bands = state.fermi_level ? calculation.electrons.bands : std::nullopt;
  return calculation;
}

std::vector<detail::Turn> symmetry_of(const Calculation& calculation, const Structure& structure,
                                      bool is_molecule) {
  std::vector<detail::Turn> group;
  const bool is_plain = calculation.basis.symmetry != Symmetry::none &&
                        allows(calculation.model, detail::Use::symmetry);
  if (is_plain && is_molecule) {
    if (!calculation.model.sawtooth.exists() && detail::has_time_reversal(structure))
      group = detail::molecular_symmetry(structure.atoms);
  } else if (is_plain) {
    for (const auto& operation : detail::keeping_kpoints(
             detail::kept_by(calculation.model, structure, detail::near_symmetry(structure)),
             detail::distinct_kpoints(calculation.basis.kpoints,
                                      detail::has_time_reversal(structure))))
      group.push_back({operation.cartesian(structure.cell), operation.images});
  }
  std::erase_if(group, [&](const detail::Turn& turn) {
    return !std::ranges::equal(structure.atoms, turn.images, [&](const Atom& atom, int image) {
      return atom.fixed == structure.atoms[image].fixed;
    });
  });
  if (group.empty()) {
    group.push_back({Matrix3::Identity(), std::vector<int>(structure.atoms.size())});
    std::iota(group[0].images.begin(), group[0].images.end(), 0);
  }
  return group;
}

double standard_pressure(const Model& model, const VibrationOptions& options) {
  return options.pressure.value_or(
      detail::has_solvent(model) ? units::molar_pressure * options.temperature : 101325);
}

/// Masses of 1 for everything are common in inputs that never needed them.
void warn_of_odd_masses(Vibrations& result) {
  for (const Atom& atom : result.structure.atoms) {
    const double ratio = mass_of(atom) / atomic_mass(atom.element);
    if (ratio > 0.72 && ratio < (atom.element == 1 ? 3.1 : 1.3)) continue;
    result.notes.push_back(detail::warning("{} has a mass of {:g}, which is no isotope's",
                                           element_symbol(atom.element), mass_of(atom)));
    return;
  }
}

void warn_unless_minimum(const Eigen::Matrix3Xd& forces, Vibrations& result) {
  double largest = 0;
  for (Eigen::Index i = 0; i < forces.size(); ++i) {
    if (!result.structure.atoms[i / 3].fixed[i % 3])
      largest = std::max(largest, std::abs(forces(i)));
  }
  if (largest > resting_force)
    result.notes.push_back(
        detail::warning("the geometry is not a minimum, as a force is {:.1e} hartree/bohr: relax "
                        "it first, with the same functional and cutoff",
                        largest));
  if (const auto count = result.imaginary_count(); count > 0)
    result.notes.push_back(
        detail::warning("the geometry is not a minimum, as {} of its frequencies {} imaginary: "
                        "{}move the atoms along the lowest mode, and relax again",
                        count, count == 1 ? "is" : "are",
                        count == 1 ? "unless it is meant as a transition state, " : ""));
}

}  // namespace

Vibrations vibrations(const Calculation& calculation, const GroundState& state,
                      const SolverOptions& solver, const VibrationOptions& options,
                      const Context& context, std::vector<Displacement> known,
                      const DisplacementObserver& on_displacement) {
  if (!(options.step >= 2e-3 && options.step <= 0.5 && options.temperature > 0 &&
        options.pressure.value_or(1) > 0))
    throw InputError(
        "vibrations need a step from 0.002 to 0.5 bohr, and a temperature and a pressure above 0");
  if (state.structure.atoms.empty()) throw InputError("vibrations need atoms");
  const Calculation settled = settled_at(calculation, state);
  SolverOptions with_forces = solver;
  with_forces.forces = true;
  with_forces.stress = false;
  detail::RunPlan at_rest(settled, with_forces, context.ranks, 1);
  at_rest.defers_orbitals = true;
  at_rest.has_lowest_spin = !state.spin_sought_with.empty();
  detail::check_guess(at_rest, state);
  detail::Follower follower(detail::Follower::Course::star,
                            {context.ranks, &state, context.on_step});
  const GroundState& rest = follower.solve(at_rest);
  with_forces.gap = with_forces.gap && rest.gap.value_or(0) < 0.05;  // a wide one will not close

  // Forces err by about the residual, and this leaves frequencies good to a wave number or so.
  if (solver.tolerance >= SolverOptions().tolerance)
    with_forces.tolerance = std::max(solver.tolerance, 1e-3 * options.step);

  Vibrations result;
  result.structure = rest.structure;
  result.energy = rest.energy.total();
  result.notes = rest.notes;
  result.status = rest.status;
  const bool is_molecule = rest.dipole.has_value();
  std::vector<Atom>& atoms = result.structure.atoms;
  if (is_molecule) {
    const std::vector<Vector3> together =
        positions_in_cell(rest.structure, vacuum_corner(rest.structure));
    for (std::size_t a = 0; a < atoms.size(); ++a) atoms[a].position = together[a];
  }
  std::vector<bool> is_free;
  for (const Atom& atom : atoms) is_free.push_back(std::ranges::count(atom.fixed, false) > 0);
  const bool is_held = !allows(calculation.model, detail::Use::symmetry) ||
                       std::ranges::any_of(atoms, [](const Atom& atom) {
                         return std::ranges::count(atom.fixed, true) > 0;
                       });
  const std::vector<detail::Turn> group = symmetry_of(calculation, result.structure, is_molecule);
  std::vector<Displacement> needed = detail::needed_displacements(is_free, group, options.step);
  if (atoms.size() == 1 && !is_held) needed.clear();
  result.displacements = static_cast<int>(needed.size());

  std::vector<Displacement> done;
  for (Displacement& run : needed) {
    const auto earlier = std::ranges::find_if(known, [&](const Displacement& other) {
      return other.atom == run.atom && other.shift.isApprox(run.shift) &&
             other.forces.cols() == std::ssize(atoms);
    });
    if (earlier != known.end()) done.push_back(std::move(*earlier)), run.atom = -1;
  }
  for (Displacement& run : needed) {
    if (run.atom < 0 || !result.converged()) continue;
    Calculation moved = settled;
    moved.structure = rest.structure;
    moved.structure.atoms[run.atom].position += run.shift;
    detail::RunPlan plan(moved, with_forces, context.ranks, 2);
    plan.defers_orbitals = true;
    const GroundState& found = follower.solve(plan);
    result.status = found.status;
    if (!found.converged()) break;
    run.forces = *found.forces;
    // The record keeps dipoles about the centre of the ions at rest.
    if (found.dipole && rest.dipole)
      run.dipole = detail::dipole_about_origin(calculation.pseudopotentials, found) -
                   detail::dipole_about_origin(calculation.pseudopotentials, rest) + *rest.dipole;
    done.push_back(std::move(run));
    if (on_displacement) on_displacement(done, result.displacements);
  }
  if (!result.converged()) return result;

  using detail::RigidMotions;
  detail::find_normal_modes(
      detail::responses_of(done, {.forces = *rest.forces, .dipole = rest.dipole}, group), is_free,
      is_held       ? RigidMotions::none
      : is_molecule ? RigidMotions::translations_and_rotations
                    : RigidMotions::translations,
      result);
  if (is_molecule && !is_held) {
    const int orbital = detail::orbital_degeneracy(
        rest, atoms, static_cast<int>(std::lround(calculation.electrons.charge)));
    result.gas =
        detail::ideal_gas(result, orbital * detail::multiplicity_of(rest), options.temperature,
                          standard_pressure(calculation.model, options));
    if (orbital > 1)
      result.notes.push_back("the entropy counts an orbital degeneracy of " +
                             std::to_string(orbital) + ", without its spin-orbit splitting");
  }
  warn_unless_minimum(*rest.forces, result);
  warn_of_odd_masses(result);
  return result;
}

}  // namespace orthowave
