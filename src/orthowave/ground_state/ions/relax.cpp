// The ions and the cell go through the same minimizer as the electrons: L-BFGS, preconditioned by a
// model Hessian.
#include "orthowave/ground_state/relax.hpp"

#include <algorithm>
#include <cmath>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/ground_state/ions/coordinates.hpp"
#include "orthowave/ground_state/ions/holds.hpp"
#include "orthowave/ground_state/ions/surface.hpp"
#include "orthowave/stiefel/minimize.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave {
namespace detail {
namespace {

/// Also warns of a vacuum that is free. Images attract each other, and a fixed basis favours a
/// small cell, so nothing holds it open.
RunPlan suited_to(RunPlan plan, const Coordinates& coordinates, const Holds& holds,
                  const Communicator& ranks) {
  if (!holds.empty()) return plan.without_symmetry(ranks);
  plan.restrict_symmetry([&](const auto& operation) { return coordinates.is_kept_by(operation); });
  for (int axis = 0; axis < 3; ++axis) {
    if (!has_vacuum(plan.calculation.structure, axis) || !coordinates.can_change_height(axis))
      continue;
    plan.sizes.notes.push_back(warning(
        "the cell is free across the vacuum along axis {}, which will shrink. For a layer in the "
        "xy plane, use --cell=2dxy or cell_dofree = '2Dxy'",
        axis + 1));
    break;
  }
  return plan;
}

class Relaxer {
 public:
  Relaxer(const RunPlan& plan, const RelaxOptions& options, const Context& context,
          const FrameObserver& on_frame)
      : options_(options),
        on_frame_(on_frame),
        coordinates_(plan.calculation.structure, options),
        holds_(plan.calculation, options),
        surface_(suited_to(plan, coordinates_, holds_, context.ranks), context, moves_cell()),
        x_(coordinates_.start()) {
    // A restart keeps the points that it shares with this scan.
    for (const ScanStop& stop : context.guess ? context.guess->journey.scan : scan_) {
      const std::vector<double>& values = holds_.scanned_values();
      if (scan_.size() + 1 >= values.size() || std::abs(stop.value - values[scan_.size()]) > 1e-9)
        break;
      scan_.push_back(stop);
    }
  }

  Relaxation run() {
    try {
      path_.status = holds_.scanned_values().empty() ? relax(true) : scan();
    } catch (const Surface::Abandoned& end) {
      path_.status = end.status;
    }
    path_.state = std::move(surface_.state());
    path_.state.journey.scan = scan_;
    return std::move(path_);
  }

 private:
  using Variables = Coordinates::Vector;

  bool moves_cell() const { return options_.cell != CellFreedom::none; }
  bool is_spent() const { return std::ssize(path_.frames) > first_frame_ + options_.max_steps; }

  /// The largest free force or stress at the last geometry, in units of its tolerance.
  double excess() const {
    const Frame& frame = path_.frames.back();
    return std::max(frame.largest_force / options_.force_tolerance,
                    frame.largest_stress / options_.stress_tolerance);
  }

  const Frame& record(const Variables& x, Frame frame) {
    if (frame.stress)
      frame.largest_stress = coordinates_.free_stress(*frame.stress).cwiseAbs().maxCoeff();
    if (!holds_.empty()) {
      Variables gradient = coordinates_.gradient(x, frame);
      holds_.to_gradient(x, gradient);
      frame.largest_force = gradient.cwiseAbs().maxCoeff();
    }
    surface_.state().journey.scan = scan_;
    if (on_frame_) on_frame_(frame, surface_.state());
    path_.frames.push_back(std::move(frame));
    surface_.require_convergence();
    return path_.frames.back();
  }

  /// Returns whether the excess has fallen below `margin`, or the steps are spent.
  bool descend(double margin) {
    using Algebra = RowAlgebra<double>;
    const double unit = moves_cell()
                            ? std::min(options_.force_tolerance, 200 * options_.stress_tolerance)
                            : options_.force_tolerance;
    const auto enthalpy = [&](const Variables& x, Variables& gradient) {
      const double force = std::ssize(path_.frames) == first_frame_ ? 1 : unit * excess();
      const Frame& frame = record(
          x, surface_.glance_at(coordinates_.structure_at(x), tolerance_for(force, margin * unit)));
      gradient = coordinates_.gradient(x, frame);
      return frame.energy + options_.pressure * frame.structure.cell.volume();
    };
    const stiefel::Hooks<Variables> hooks{
        .preconditioner =
            [&](const Variables& at, const Variables& in, Variables& out) {
              Eigen::MatrixXd hessian = coordinates_.hessian(coordinates_.structure_at(at));
              const Eigen::MatrixXd across = 10 * holds_.normals(at);
              if (!holds_.empty()) Algebra::add_product(across, across.transpose(), hessian);
              out = Algebra::solve(hessian, in);
            },
        .callback = [&](const auto&... /*state*/) { return excess() > margin && !is_spent(); }};
    const auto atoms = static_cast<double>(coordinates_.structure_at(x_).atoms.size());
    // The energy jumps with each new basis, so a cell's steps are judged by the gradients.
    const auto descent =
        stiefel::minimize(holds_, enthalpy, x_,
                          {.tolerance = 0,
                           .step_rule = stiefel::StepRule::lbfgs,
                           .memory = 30,
                           .initial_step = 1,
                           .max_step_length = 0.5 * std::max(1.0, std::sqrt(atoms / 10)),  // bohr
                           .search = stiefel::Search::zhang_hager,
                           .max_backtracks = 5,
                           .value_noise = moves_cell() ? 0.1 * atoms : 1e-5},
                          hooks);
    x_ = descent.x;
    return descent.status == stiefel::Status::stopped;
  }

  /// For a `result` the verdict comes from fully converged electrons, and may call for another
  /// descent.
  Termination relax(bool is_result) {
    first_frame_ = std::ssize(path_.frames);
    for (int round = 1;; ++round) {
      const bool has_ended = descend(std::pow(0.9, round));
      const bool had_met = has_ended && excess() <= 1;
      if (had_met && !is_result) return Termination::converged;
      const Frame& last = record(
          x_, surface_.settle_at(coordinates_.structure_at(x_), options_.force_tolerance / 6));
      if (excess() <= 1) return Termination::converged;
      // At a low cutoff no cell may have both a fresh basis and no stress.
      if (moves_cell() && had_met && round > 1) {
        surface_.state().notes.push_back(
            warning("a fresh basis leaves a stress of {:.2g} GPa and a force of {:.1e} "
                    "hartree/bohr at the relaxed cell: raise ecut",
                    last.largest_stress / units::gigapascal, last.largest_force));
        return Termination::converged;
      }
      if (is_spent()) return Termination::iteration_limit;
      if (!has_ended) return Termination::stalled;
    }
  }

  Termination scan() {
    const std::vector<double>& values = holds_.scanned_values();
    while (scan_.size() < values.size()) {
      holds_.scan_to(values[scan_.size()]);
      if (const Termination status = relax(scan_.size() + 1 == values.size());
          status != Termination::converged)
        return status;
      scan_.push_back({values[scan_.size()], path_.frames.back().energy});
    }
    return Termination::converged;
  }

  const RelaxOptions& options_;
  const FrameObserver& on_frame_;
  Coordinates coordinates_;
  Holds holds_;
  Surface surface_;
  Variables x_;
  Relaxation path_;
  std::vector<ScanStop> scan_;
  Index first_frame_ = 0;  // of the present point of a scan
};

}  // namespace

Relaxation relax(const RunPlan& plan, const RelaxOptions& options, const Context& context,
                 const FrameObserver& on_frame) {
  check_motion(plan.calculation, options);
  return Relaxer(plan, options, context, on_frame).run();
}

}  // namespace detail

Relaxation relax(const Calculation& calculation, const SolverOptions& solver,
                 const RelaxOptions& options, const Context& context,
                 const FrameObserver& on_frame) {
  return detail::relax(detail::plan_for(calculation, solver, context), options, context, on_frame);
}

}  // namespace orthowave
