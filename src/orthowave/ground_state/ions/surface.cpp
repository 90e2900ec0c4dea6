#include "orthowave/ground_state/ions/surface.hpp"

#include "orthowave/energy/traits.hpp"
#include "orthowave/ground_state/ions/coordinates.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

/// The plane waves follow the cell, which keeps the stress smooth, until it has this strain.
constexpr double largest_basis_strain = 0.02;

}  // namespace

Surface::Surface(RunPlan plan, const Context& context, bool moves_cell)
    : plan_(std::move(plan)),
      wanted_(plan_.options),
      ranks_(context.ranks),
      follower_(Follower::Course::path, context),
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

void Surface::require_convergence() {
  if (!state().converged()) throw Abandoned{state().status};
}

RunPlan Surface::plan() const {
  RunPlan plan = plan_;
  plan.options = wanted_;
  return plan;
}

Frame Surface::solve_at(Structure structure, bool with_fresh_basis) {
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
  ranks_.broadcast(std::span(state.forces->data(), state.forces->size()));
  if (moves_cell_) ranks_.broadcast(std::span(state.stress->data(), 9));
  return {state.structure,   ranks_.broadcast(state.energy.total()),
          *state.forces,     free_forces(state.structure, *state.forces).cwiseAbs().maxCoeff(),
          state.evaluations, moves_cell_ ? state.stress : std::nullopt};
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
