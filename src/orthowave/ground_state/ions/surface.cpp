#include "orthowave/ground_state/ions/surface.hpp"

#include "orthowave/energy/traits.hpp"
#include "orthowave/ground_state/ions/coordinates.hpp"
#include "orthowave/ground_state/spin/trials.hpp"
#include "orthowave/ground_state/start/differences.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

/// The plane waves follow the cell, which keeps the stress smooth, until it has this strain.
constexpr double largest_basis_strain = 0.02;

/// In bohr: the vacuum that a geometry may lack before its box grows.
constexpr double box_slack = 1.5;

/// In hartree. Another spin must gain this much, which is more than a search's error.
constexpr double least_spin_gain = 2e-5;

}  // namespace

Surface::Surface(RunPlan plan, const Context& context, bool moves_cell)
    : plan_(std::move(plan)),
      wanted_(plan_.options),
      context_{context.ranks, nullptr, context.on_step},
      follower_(Follower::Course::path, context),
      box_(plan_.calculation),
      of_spin_(plan_.calculation.structure),
      moves_cell_(moves_cell) {}

Frame Surface::glance_at(Structure structure, double tolerance) {
  plan_.options = wanted_;
  plan_.options.tolerance = tolerance;
  plan_.options.gap = plan_.options.stress = false;
  return solve_at(std::move(structure), false);
}

Frame Surface::settle_at(Structure structure, double tolerance) {
  plan_.options = wanted_;
  plan_.options.tolerance = std::min(wanted_.tolerance, tolerance);
  return solve_at(std::move(structure), true);
}

bool Surface::make_room(Structure structure, double slack) {
  if (has_grown_) structure.cell = plan_.calculation.structure.cell;
  const std::optional<Cell> cell = box_.widened(structure, slack);
  if (!cell) return false;
  try {
    plan_ = plan_.in_cell(*cell);
  } catch (const InputError& error) {
    if (!follower_.known()) throw;
    state().notes.push_back(warning(
        "the atoms have moved so far apart that their box cannot follow: {}", error.what()));
    throw Abandoned{Termination::stalled};
  }
  if (!std::exchange(has_grown_, true))
    plan_.sizes.notes.emplace_back("the box has grown with the atoms");
  return true;
}

bool Surface::review_spin(double far) {
  GroundState& last = state();
  if (!plan_.has_lowest_spin || plan_.filling.smeared() || plan_.filling.components == 2 ||
      !last.converged() || distance_between(last.structure, of_spin_) < far)
    return false;
  of_spin_ = last.structure;
  const RunPlan seeking = trial_of(plan().seeking_multiplicity(), 1e-3);
  const std::string sought_with = std::exchange(last.spin_sought_with, {});
  GroundState found = solve(seeking, {context_.ranks, &last, context_.on_step});
  last.spin_sought_with = sought_with;
  more_evaluations_ += found.evaluations;
  if (found.status == Termination::interrupted) throw Abandoned{found.status};
  const auto kind = [](const GroundState& state) {
    return is_broken_singlet(state) ? 0 : multiplicity_of(state);
  };
  const bool is_lower =
      kind(found) != kind(last) && found.energy.total() < last.energy.total() - least_spin_gain;
  if (context_.ranks.broadcast(is_lower ? 1.0 : 0.0) == 0) return false;
  plan_ = seeking.with_spin_of(found);
  const std::string note = fmt::format(
      "on the way, the lowest state became {}",
      kind(found) == 0 ? "a broken singlet" : fmt::format("multiplicity {}", kind(found)));
  std::erase(plan_.sizes.notes, note);
  plan_.sizes.notes.push_back(note);
  follower_.go_on_from(std::move(found));
  return true;
}

void Surface::require_convergence() {
  if (!state().converged()) throw Abandoned{state().status};
}

RunPlan Surface::plan() const {
  RunPlan plan = plan_;
  plan.options = wanted_;
  return plan;
}

Frame Surface::solve_at(Structure structure, bool with_fresh_basis) {
  make_room(structure, box_slack);
  if (has_grown_) structure.cell = plan_.calculation.structure.cell;
  check_atoms(structure);
  Structure& now = plan_.calculation.structure;
  const Cell of_basis = plan_.unstrained.value_or(now.cell);
  for (std::size_t a = 0; a < now.atoms.size(); ++a)  // which a search for the spin may have set
    structure.atoms[a].moment = now.atoms[a].moment,
    structure.atoms[a].direction = now.atoms[a].direction;
  now = std::move(structure);
  if (moves_cell_) {
    const Matrix3 strain =
        now.cell.vectors() * of_basis.reciprocal().transpose() / (2 * pi) - Matrix3::Identity();
    plan_.unstrained = of_basis;
    if (with_fresh_basis || strain.cwiseAbs().maxCoeff() > largest_basis_strain)
      plan_.renew_basis();
  }
  plan_.options.forces = true;
  plan_.options.stress |= moves_cell_;
  GroundState& state = follower_.solve(plan_);
  const Communicator& ranks = context_.ranks;
  ranks.broadcast(std::span(state.forces->data(), state.forces->size()));
  if (moves_cell_) ranks.broadcast(std::span(state.stress->data(), 9));
  return {state.structure,
          ranks.broadcast(state.energy.total()),
          *state.forces,
          free_forces(state.structure, *state.forces).cwiseAbs().maxCoeff(),
          state.evaluations + std::exchange(more_evaluations_, 0),
          moves_cell_ ? state.stress : std::nullopt};
}

double tolerance_for(double force, double force_tolerance) {
  return std::max(force_tolerance / 6, std::min(force / 50, 1e-3));
}

void check_motion(const Calculation& calculation, const RelaxOptions& options) {
  if (calculation.structure.atoms.empty()) throw InputError("there are no atoms to relax");
  if (options.cell != CellFreedom::none) require(calculation.model, Use::stress);
  if (!(options.force_tolerance > 0 && options.stress_tolerance > 0) || options.max_steps < 0)
    throw InputError(
        "a relaxation needs force_tolerance > 0, stress_tolerance > 0 and max_steps >= 0");
  if (!(std::abs(options.pressure) < 10)) throw InputError("the pressure is out of range");
  if (options.cell == CellFreedom::none && options.pressure != 0)
    throw InputError("a pressure needs a free cell: add --cell");
}

Eigen::MatrixXd coordinates_of(const Structure& structure) {
  Eigen::MatrixXd x(3 * structure.atoms.size(), 1);
  for (Index i = 0; i < x.size(); ++i) x(i) = structure.atoms[i / 3].position[i % 3];
  return x;
}

Structure with_coordinates(Structure structure, const Eigen::MatrixXd& x) {
  for (Index a = 0; Atom & atom : structure.atoms) atom.position = Vector3(&x(3 * a++));
  return structure;
}

}  // namespace orthowave::detail
