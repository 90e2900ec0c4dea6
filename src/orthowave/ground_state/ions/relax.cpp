// The ions go through the same minimizer as the electrons: L-BFGS, preconditioned by a model
// Hessian.
#include "orthowave/ground_state/relax.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "orthowave/ground_state/ions/model_hessian.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/parallel/row_algebra.hpp"
#include "orthowave/stiefel/manifolds/euclidean.hpp"
#include "orthowave/stiefel/minimize.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {
namespace {

using Positions = stiefel::Matrix<double>;  // 3×N

Eigen::Matrix3Xd free_forces(const Structure& structure, Eigen::Matrix3Xd forces) {
  for (Eigen::Index i = 0; i < forces.size(); ++i) {
    if (structure.atoms[i / 3].fixed[i % 3]) forces(i) = 0;
  }
  return forces;
}

/// The energy as a function of the positions. Each ground state starts from the one before.
class EnergySurface {
 public:
  /// Ends the minimization from within, when the electrons have not converged.
  struct Abandoned {};

  EnergySurface(detail::RunPlan& plan, const Context& context, const FrameObserver& on_frame,
                Relaxation& path)
      : plan_(plan), context_(context), on_frame_(on_frame), path_(path) {}

  const Structure& structure() const { return plan_.calculation.structure; }

  const Frame& visit(const Positions& positions, const SolverOptions& options) {
    std::vector<Atom>& atoms = plan_.calculation.structure.atoms;
    for (Eigen::Index a = 0; a < positions.cols(); ++a) atoms[a].position = positions.col(a);
    check_atoms(structure());
    plan_.options = options;
    plan_.options.forces = true;
    GroundState& state = path_.state;
    state = detail::solve(plan_, context_);
    context_.guess = &state;
    context_.ranks.broadcast(std::span(state.forces->data(), state.forces->size()));
    path_.frames.push_back(
        {structure(), context_.ranks.broadcast(state.energy.total()), *state.forces,
         free_forces(structure(), *state.forces).cwiseAbs().maxCoeff(), state.evaluations});
    if (on_frame_) on_frame_(path_.frames.back(), state);
    if (!state.converged()) throw Abandoned();
    return path_.frames.back();
  }

 private:
  detail::RunPlan& plan_;
  Context context_;
  const FrameObserver& on_frame_;
  Relaxation& path_;
};

/// Descends until the free forces are below `limit`, or `path` has `max_frames`.
stiefel::Result<Positions> descend_ions(EnergySurface& surface, Positions start,
                                        SolverOptions solver, double limit, std::size_t max_frames,
                                        const Relaxation& path) {
  // Forces err by about the residual, so the electrons need only keep well ahead of the ions.
  solver.gap = false;
  solver.stress = false;
  const auto energy = [&](const Positions& positions, Positions& gradient) {
    const double force = path.frames.empty() ? 1 : path.frames.back().largest_force;
    solver.tolerance = std::max(limit / 6, std::min(force / 50, 1e-3));
    const Frame& frame = surface.visit(positions, solver);
    gradient = -free_forces(frame.structure, frame.forces);
    return frame.energy;
  };
  const stiefel::Hooks<Positions> hooks{
      .preconditioner =
          [&](const Positions& /*at*/, const Positions& in, Positions& out) {
            out.reshaped() = detail::RowAlgebra<double>::solve(
                detail::model_hessian(surface.structure()), in.reshaped());
          },
      .callback =
          [&](const stiefel::Progress& /*now*/, const Positions& /*at*/,
              const Positions& gradient) {
            return gradient.cwiseAbs().maxCoeff() > limit && path.frames.size() < max_frames;
          }};
  const double longest =
      0.5 * std::max(1.0, std::sqrt(static_cast<double>(start.cols()) / 10));  // bohr
  return stiefel::minimize(stiefel::Euclidean<double, detail::RowAlgebra<double>>(), energy,
                           std::move(start),
                           {.tolerance = 0,
                            .step_rule = stiefel::StepRule::lbfgs,
                            .memory = 30,
                            .initial_step = 1,
                            .max_step_length = longest,
                            .search = stiefel::Search::zhang_hager,
                            .max_backtracks = 5,
                            .value_noise = 1e-5},
                           hooks);
}

}  // namespace

Relaxation detail::relax(RunPlan plan, const RelaxOptions& options, const Context& context,
                         const FrameObserver& on_frame) {
  const SolverOptions solver = plan.options;
  const std::vector<Atom>& atoms = plan.calculation.structure.atoms;
  if (atoms.empty()) throw InputError("there are no atoms to relax");
  if (!(options.force_tolerance > 0) || options.max_steps < 0) {
    throw InputError("a relaxation needs force_tolerance > 0 and max_steps >= 0");
  }
  Positions positions(3, atoms.size());
  for (Eigen::Index a = 0; a < positions.cols(); ++a) positions.col(a) = atoms[a].position;

  Relaxation path;
  EnergySurface surface(plan, context, on_frame, path);
  SolverOptions final_solver = solver;
  final_solver.tolerance = std::min(solver.tolerance, options.force_tolerance / 6);
  const auto max_frames = static_cast<std::size_t>(options.max_steps) + 1;
  try {
    // The verdict comes from fully converged electrons, and may call for another descent.
    for (double limit = 0.9 * options.force_tolerance;; limit *= 0.9) {
      const auto descent = descend_ions(surface, positions, solver, limit, max_frames, path);
      positions = descent.x;
      const bool met =
          surface.visit(positions, final_solver).largest_force <= options.force_tolerance;
      const bool spent = path.frames.size() >= max_frames;
      path.status = met     ? Termination::converged
                    : spent ? Termination::iteration_limit
                            : Termination::stalled;
      if (met || spent || descent.status != stiefel::Status::stopped) break;
    }
  } catch (const EnergySurface::Abandoned&) {
    path.status = path.state.status;
  }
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
