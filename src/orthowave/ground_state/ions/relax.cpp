// The ions and the cell go through the same minimizer as the electrons: L-BFGS, preconditioned by a
// model Hessian.
#include "orthowave/ground_state/relax.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/energy/traits.hpp"
#include "orthowave/ground_state/ions/coordinates.hpp"
#include "orthowave/ground_state/ions/follower.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/parallel/row_algebra.hpp"
#include "orthowave/stiefel/manifolds/euclidean.hpp"
#include "orthowave/stiefel/minimize.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave {
namespace {

using detail::Coordinates;
using Variables = Coordinates::Vector;

/// The plane waves follow the cell, which keeps the stress smooth, until it has this strain.
constexpr double largest_basis_strain = 0.02;

/// The enthalpy as a function of the coordinates.
class EnergySurface {
 public:
  /// Ends the minimization from within, when the electrons have not converged.
  struct Abandoned {};

  EnergySurface(detail::RunPlan& plan, const RelaxOptions& options, const Context& context,
                const FrameObserver& on_frame, Relaxation& path)
      : plan_(plan),
        options_(options),
        ranks_(context.ranks),
        follower_(detail::Follower::Course::path, context),
        on_frame_(on_frame),
        path_(path),
        coordinates_(plan.calculation.structure, options) {}

  const Coordinates& coordinates() const { return coordinates_; }
  const Structure& structure() const { return plan_.calculation.structure; }
  GroundState& state() { return follower_.known().value(); }
  bool moves_cell() const { return options_.cell != CellFreedom::none; }

  /// The largest free force or stress, in units of its tolerance.
  double excess(const Frame& frame) const {
    return std::max(frame.largest_force / options_.force_tolerance,
                    frame.largest_stress / options_.stress_tolerance);
  }

  const Frame& visit(const Variables& x, const SolverOptions& solver, bool with_fresh_basis) {
    move_to(coordinates_.structure_at(x), with_fresh_basis);
    plan_.options = solver;
    plan_.options.forces = true;
    plan_.options.stress |= moves_cell();
    GroundState& state = follower_.solve(plan_);
    ranks_.broadcast(std::span(state.forces->data(), state.forces->size()));
    Frame& frame = path_.frames.emplace_back(Frame{
        structure(), ranks_.broadcast(state.energy.total()), *state.forces,
        detail::free_forces(structure(), *state.forces).cwiseAbs().maxCoeff(), state.evaluations});
    if (moves_cell()) {
      ranks_.broadcast(std::span(state.stress->data(), 9));
      frame.stress = state.stress;
      frame.largest_stress = coordinates_.free_stress(*state.stress).cwiseAbs().maxCoeff();
    }
    if (on_frame_) on_frame_(frame, state);
    if (!state.converged()) throw Abandoned();
    return frame;
  }

 private:
  void move_to(Structure next, bool with_fresh_basis) {
    check_atoms(next);
    const Cell of_basis = plan_.unstrained.value_or(structure().cell);
    plan_.calculation.structure = std::move(next);
    if (!moves_cell()) return;
    const Matrix3 strain =
        structure().cell.vectors() * of_basis.reciprocal().transpose() / (2 * pi) -
        Matrix3::Identity();
    plan_.unstrained = of_basis;
    if (with_fresh_basis || strain.cwiseAbs().maxCoeff() > largest_basis_strain)
      plan_.renew_basis();
  }

  detail::RunPlan& plan_;
  const RelaxOptions& options_;
  Communicator ranks_;
  detail::Follower follower_;
  const FrameObserver& on_frame_;
  Relaxation& path_;
  Coordinates coordinates_;
};

/// Descends until the surface's excess is below `margin`, or `path` is full.
stiefel::Result<Variables> descend_ions(EnergySurface& surface, Variables start,
                                        SolverOptions solver, const RelaxOptions& options,
                                        double margin, const Relaxation& path) {
  // Forces err by about the residual, so the electrons need only keep well ahead of the ions.
  solver.gap = false;
  solver.stress = false;
  const double unit = surface.moves_cell()
                          ? std::min(options.force_tolerance, 200 * options.stress_tolerance)
                          : options.force_tolerance;
  const auto enthalpy = [&](const Variables& x, Variables& gradient) {
    const double force = path.frames.empty() ? 1 : unit * surface.excess(path.frames.back());
    solver.tolerance = std::max(margin * unit / 6, std::min(force / 50, 1e-3));
    const Frame& frame = surface.visit(x, solver, false);
    gradient = surface.coordinates().gradient(x, frame);
    return frame.energy + options.pressure * frame.structure.cell.volume();
  };
  const stiefel::Hooks<Variables> hooks{
      .preconditioner =
          [&](const Variables& /*at*/, const Variables& in, Variables& out) {
            out = detail::RowAlgebra<double>::solve(
                surface.coordinates().hessian(surface.structure()), in);
          },
      .callback =
          [&](const auto&... /*state*/) {
            return surface.excess(path.frames.back()) > margin &&
                   std::ssize(path.frames) <= options.max_steps;
          }};
  const auto atoms = static_cast<double>(surface.structure().atoms.size());
  const double longest = 0.5 * std::max(1.0, std::sqrt(atoms / 10));  // bohr
  // The energy jumps with each new basis, so a cell's steps are judged by the gradients.
  return stiefel::minimize(stiefel::Euclidean<double, detail::RowAlgebra<double>>(), enthalpy,
                           std::move(start),
                           {.tolerance = 0,
                            .step_rule = stiefel::StepRule::lbfgs,
                            .memory = 30,
                            .initial_step = 1,
                            .max_step_length = longest,
                            .search = stiefel::Search::zhang_hager,
                            .max_backtracks = 5,
                            .value_noise = surface.moves_cell() ? 0.1 * atoms : 1e-5},
                           hooks);
}

void check_relaxation(const Calculation& calculation, const RelaxOptions& options) {
  if (calculation.structure.atoms.empty()) throw InputError("there are no atoms to relax");
  if (options.cell != CellFreedom::none) detail::require(calculation.model, detail::Use::stress);
  if (!(options.force_tolerance > 0 && options.stress_tolerance > 0) || options.max_steps < 0)
    throw InputError(
        "a relaxation needs force_tolerance > 0, stress_tolerance > 0 and max_steps >= 0");
  if (!(std::abs(options.pressure) < 10)) throw InputError("the pressure is out of range");
  if (options.cell == CellFreedom::none && options.pressure != 0)
    throw InputError("a pressure needs a free cell: add --cell");
}

/// Images attract each other, and a fixed basis favours a small cell, so nothing holds a vacuum
/// open.
std::optional<std::string> warning_of_free_vacuum(const EnergySurface& surface) {
  for (int axis = 0; axis < 3; ++axis) {
    if (detail::has_vacuum(surface.structure(), axis) &&
        surface.coordinates().can_change_height(axis))
      return detail::warning(
          "the cell is free across the vacuum along axis {}, which will shrink. For a layer in the "
          "xy plane, use --cell=2dxy or cell_dofree = '2Dxy'",
          axis + 1);
  }
  return std::nullopt;
}

}  // namespace

Relaxation detail::relax(RunPlan plan, const RelaxOptions& options, const Context& context,
                         const FrameObserver& on_frame) {
  const SolverOptions solver = plan.options;
  check_relaxation(plan.calculation, options);
  Relaxation path;
  EnergySurface surface(plan, options, context, on_frame, path);
  plan.restrict_symmetry(
      [&](const auto& operation) { return surface.coordinates().is_kept_by(operation); });
  if (const auto note = warning_of_free_vacuum(surface)) plan.sizes.notes.push_back(*note);
  Variables x = surface.coordinates().start();
  SolverOptions final_solver = solver;
  final_solver.tolerance = std::min(solver.tolerance, options.force_tolerance / 6);
  try {
    // The verdict comes from fully converged electrons, and may call for another descent.
    for (int round = 1;; ++round) {
      const auto descent = descend_ions(surface, x, solver, options, std::pow(0.9, round), path);
      x = descent.x;
      const bool had_met =
          descent.status == stiefel::Status::stopped && surface.excess(path.frames.back()) <= 1;
      const Frame& last = surface.visit(x, final_solver, true);
      // At a low cutoff no cell may have both a fresh basis and no stress.
      const bool basis_is_to_blame = surface.moves_cell() && had_met && round > 1;
      const bool met = surface.excess(last) <= 1 || basis_is_to_blame;
      if (basis_is_to_blame && surface.excess(last) > 1) {
        surface.state().notes.push_back(
            detail::warning("a fresh basis leaves a stress of {:.2g} GPa and a force of {:.1e} "
                            "hartree/bohr at the relaxed cell: raise ecut",
                            last.largest_stress / units::gigapascal, last.largest_force));
      }
      const bool spent = std::ssize(path.frames) > options.max_steps;
      path.status = met     ? Termination::converged
                    : spent ? Termination::iteration_limit
                            : Termination::stalled;
      if (met || spent || descent.status != stiefel::Status::stopped) break;
    }
  } catch (const EnergySurface::Abandoned&) {
    path.status = surface.state().status;
  }
  path.state = std::move(surface.state());
  return path;
}

Relaxation relax(const Calculation& calculation, const SolverOptions& solver,
                 const RelaxOptions& options, const Context& context,
                 const FrameObserver& on_frame) {
  detail::RunPlan plan(calculation, solver, context.ranks);
  if (context.guess) detail::check_guess(plan, *context.guess);
  return detail::relax(std::move(plan), options, context, on_frame);
}

}  // namespace orthowave
