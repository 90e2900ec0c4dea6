// Velocity Verlet. The thermostat's random numbers depend on the seed and the step alone, so a
// restart needs only the velocities.
#include "orthowave/ground_state/dynamics.hpp"

#include <fmt/format.h>

#include <map>

#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/ground_state/ions/coordinates.hpp"
#include "orthowave/ground_state/ions/surface.hpp"
#include "orthowave/ground_state/ions/thermostat.hpp"
#include "orthowave/ground_state/start/noise.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave {
namespace detail {
namespace {

void check_dynamics(const Structure& structure, const DynamicsOptions& options) {
  if (structure.atoms.empty() || degrees_of_freedom(structure) == 0)
    throw InputError("dynamics needs atoms that are free to move");
  if (options.steps < 0 ||
      !(options.timestep > 0 && options.timestep < 1e4 && options.step_tolerance.value_or(1) > 0))
    throw InputError(
        "dynamics needs steps >= 0, a timestep above 0 and below 240 fs, and step_tolerance > 0");
  if (!(options.temperature.value_or(0) >= 0 && options.temperature.value_or(0) < 1e7 &&
        options.thermostat >= 0))
    throw InputError("the temperature or the thermostat's time is out of range");
  if (options.thermostat > 0 && !options.temperature)
    throw InputError("a thermostat needs a temperature");
}

void accelerate(const Eigen::Matrix3Xd& forces, double time, Structure& structure) {
  const Eigen::Matrix3Xd free = free_forces(structure, forces);
  for (Index a = 0; Atom & atom : structure.atoms)
    atom.velocity += time / (units::dalton * mass_of(atom)) * free.col(a++);
}

/// In bohr: the vacuum that the atoms may lose before their box grows, and how far one may move
/// before the spin is sought again.
constexpr double drift_of_box = 0.7, drift_of_spin = 0.5;

/// The residual is a norm over all orbitals, so this leaves each atom's force the same error.
double step_tolerance_of(const DynamicsOptions& options, const Structure& structure) {
  return options.step_tolerance.value_or(
      std::min(1e-4, 1e-5 * std::sqrt(static_cast<double>(structure.atoms.size()))));
}

/// The atoms have been thrown apart, as by a step that is far too long.
bool has_blown_up(const std::vector<DynamicsStep>& steps, const Structure& structure) {
  constexpr double most_per_atom = 0.02;
  return !steps.empty() && std::abs(steps.back().conserved - steps.front().conserved) >
                               most_per_atom * static_cast<double>(structure.atoms.size());
}

/// The first warning of each kind, which a later geometry may no longer have.
class PassingWarnings {
 public:
  void collect(const GroundState& state, std::size_t step) {
    for (const std::string& note : state.notes) {
      if (is_warning(note))
        first_.try_emplace(kind_of(note), fmt::format("{} (at step {})", note, step));
    }
  }

  void add_to(GroundState& state) {
    for (const std::string& note : state.notes) first_.erase(kind_of(note));
    for (const auto& [kind, note] : first_) state.notes.push_back(note);
  }

 private:
  static std::string kind_of(const std::string& note) {
    return note.substr(0, note.find_first_of("0123456789"));
  }

  std::map<std::string, std::string> first_;
};

/// A change of the conserved energy by more than the motion holds shows a step that is too long.
void warn_of_drift(GroundState& state) {
  const std::vector<DynamicsStep>& steps = state.journey.dynamics;
  const auto [least, most] = std::ranges::minmax(steps, {}, &DynamicsStep::conserved);
  const double hottest = std::ranges::max(steps, {}, &DynamicsStep::temperature).temperature;
  const double motion = hottest * units::kelvin * degrees_of_freedom(state.structure) / 2;
  if (most.conserved - least.conserved > std::max(0.1 * motion, 1e-5))
    state.notes.push_back(
        warning("the conserved energy has changed by {:.1e} hartree, beside at most {:.1e} of "
                "motion: shorten the timestep",
                most.conserved - least.conserved, motion));
}

}  // namespace

void launch(Calculation& calculation, const DynamicsOptions& options, std::uint64_t seed,
            const GroundState* guess, std::vector<std::string>& notes) {
  Structure& structure = calculation.structure;
  check_dynamics(structure, options);
  if (guess && !guess->journey.dynamics.empty() &&
      guess->structure.atoms.size() == structure.atoms.size()) {
    for (std::size_t a = 0; const Atom& stored : guess->structure.atoms)
      std::tie(structure.atoms[a].position, structure.atoms[a].velocity) =
          std::tie(stored.position, stored.velocity),
                                            ++a;
    if (is_isolated(calculation.model) &&
        guess->structure.cell.volume() > structure.cell.volume()) {
      structure.cell = guess->structure.cell;  // which has grown
      calculation.basis.fft_grid.reset();
    }
    notes.push_back(
        fmt::format("the atoms go on from the stored step {}", guess->journey.dynamics.size() - 1));
  } else if (std::ranges::any_of(structure.atoms, is_moving)) {
    notes.emplace_back("the atoms start with the input's velocities");
  } else if (options.temperature > 0) {
    draw_velocities(*options.temperature, seed, structure);
    notes.push_back(fmt::format("the first velocities are drawn for {:g} K", *options.temperature));
  } else {
    notes.emplace_back(
        "the atoms start at rest: only extended XYZ and pw.x's ATOMIC_VELOCITIES give velocities");
  }
  for (Atom& atom : structure.atoms) {
    for (int axis = 0; axis < 3; ++axis) atom.velocity[axis] *= atom.fixed[axis] ? 0 : 1;
  }
  // Atoms that start at rest keep their symmetry, if those that it exchanges are equally heavy.
  const auto is_odd = [&](const Atom& atom) {
    return is_moving(atom) ||
           atom.mass != std::ranges::find(structure.atoms, atom.species(), &Atom::species)->mass;
  };
  if (std::ranges::any_of(structure.atoms, is_odd)) calculation.basis.symmetry = Symmetry::none;
}

Dynamics dynamics(const RunPlan& plan, const DynamicsOptions& options, const Context& context,
                  const FrameObserver& on_frame) {
  std::vector<DynamicsStep> steps =
      context.guess ? context.guess->journey.dynamics : std::vector<DynamicsStep>();
  bool is_under_way = false, is_to_stop = false;
  const auto on_step = [&](const Step& step) {
    is_to_stop |= context.on_step && context.on_step(step) == Request::stop;
    return is_to_stop && !is_under_way ? Request::stop : Request::proceed;
  };
  Surface surface(plan, {context.ranks, context.guess, on_step});
  const double tolerance = step_tolerance_of(options, plan.calculation.structure);
  const auto solve_at = [&](const Structure& structure, bool is_last) {
    return is_last ? surface.settle_at(structure, tolerance)
                   : surface.glance_at(structure, tolerance);
  };

  Frame frame =
      solve_at(plan.calculation.structure, std::ssize(steps) > options.steps || options.steps == 0);
  GroundState* const state = &surface.state();  // each geometry takes the place of the last
  Structure& atoms = frame.structure;
  double heat =
      steps.empty() ? 0 : steps.back().energy + kinetic_energy(atoms) - steps.back().conserved;
  Structure last_whole = atoms;
  PassingWarnings warnings;
  // A step whose electrons have failed is neither recorded nor resumed.
  const auto record = [&](double time) {
    if (!state->converged()) return;
    warnings.collect(*state, steps.size());
    steps.push_back({time, frame.energy, frame.energy + kinetic_energy(atoms) - heat,
                     temperature_of(atoms), frame.evaluations});
    state->structure = last_whole = atoms;
    state->journey.dynamics.swap(steps);
    if (on_frame) on_frame(frame, *state);
    state->journey.dynamics.swap(steps);
  };
  if (steps.empty()) record(0);
  const bool has_begun = is_under_way = state->converged();
  // A new box or spin shifts the energy, which is no drift. Only a closed shell changes its spin.
  const auto advance = [&](bool is_last) {
    frame = solve_at(atoms, is_last);
    const bool is_closed = state->density.cols() == 1;
    if (!state->converged() || !(surface.make_room(atoms, drift_of_box) ||
                                 (is_closed && surface.review_spin(drift_of_spin))))
      return;
    const Frame before = std::exchange(frame, solve_at(atoms, is_last));
    heat += frame.energy - before.energy;
    frame.evaluations += before.evaluations;
  };
  std::optional<Termination> abandoned;
  try {
    while (state->converged() && !has_blown_up(steps, atoms) &&
           std::ssize(steps) <= options.steps && context.ranks.max(is_to_stop ? 1 : 0) == 0) {
      accelerate(frame.forces, options.timestep / 2, atoms);
      for (Atom& atom : atoms.atoms) atom.position += options.timestep * atom.velocity;
      advance(std::ssize(steps) == options.steps);
      accelerate(frame.forces, options.timestep / 2, atoms);
      if (options.thermostat > 0)
        heat += exchange_heat(*options.temperature, options.timestep / options.thermostat,
                              scrambled(scrambled(plan.options.seed) + steps.size()), atoms);
      record(steps.back().time + options.timestep);
    }
  } catch (const Surface::Abandoned& end) {
    abandoned = end.status;
  }

  Dynamics result{abandoned.value_or(state->status), std::move(*state)};
  if (result.converged() && std::ssize(steps) <= options.steps)
    result.status = Termination::interrupted;
  if (has_blown_up(steps, last_whole)) result.status = Termination::stalled;
  warnings.add_to(result.state);
  result.state.structure = std::move(last_whole);
  result.state.journey.dynamics = std::move(steps);
  if (has_begun) warn_of_drift(result.state);
  return result;
}

}  // namespace detail

Dynamics dynamics(const Calculation& calculation, const SolverOptions& solver,
                  const DynamicsOptions& options, const Context& context,
                  const FrameObserver& on_frame) {
  Calculation launched = calculation;
  std::vector<std::string> notes;
  detail::launch(launched, options, solver.seed, context.guess, notes);
  detail::RunPlan plan = detail::plan_for(launched, solver, context);
  std::ranges::move(notes, std::back_inserter(plan.sizes.notes));
  return detail::dynamics(plan, options, context, on_frame);
}

}  // namespace orthowave
