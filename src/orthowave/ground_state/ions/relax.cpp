// The ions and the cell go through the same minimizer as the electrons: L-BFGS, preconditioned by a
// model Hessian.
#include "orthowave/ground_state/relax.hpp"

#include <algorithm>
#include <cmath>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/ground_state/ions/coordinates.hpp"
#include "orthowave/ground_state/ions/holds.hpp"
#include "orthowave/ground_state/ions/minimum.hpp"
#include "orthowave/ground_state/ions/surface.hpp"
#include "orthowave/stiefel/minimize.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave {
namespace detail {
namespace {

/// How often a fresh basis may spoil a cell that was relaxed.
constexpr int most_renewals = 5;
/// In hartree for each atom: more than a change of the plane waves explains.
constexpr double basis_noise = 5e-4;
/// In bohr. A geometry this far from the last search for the spin gets another.
constexpr double reach_of_spin = 0.05;

/// Also warns of a vacuum that is free. Images attract each other, so nothing holds it open.
RunPlan suited_to(RunPlan plan, const Coordinates& coordinates, const Holds& holds) {
  if (!holds.empty()) return plan.without_symmetry();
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
      : calculation_(plan.calculation),
        options_(options),
        on_frame_(on_frame),
        coordinates_(plan.calculation.structure, options),
        holds_(plan.calculation, options),
        surface_(suited_to(plan, coordinates_, holds_), with_scan(context), moves_cell()),
        x_(coordinates_.start()),
        test_(calculation_, options, holds_,
              [this](const Variables& x, double tolerance, bool is_probe) {
                return visit(x, tolerance, is_probe);
              }) {
    // A restart keeps the points that it shares with this scan.
    for (const ScanStop& stop : context.guess ? context.guess->journey.scan : scan_) {
      const std::vector<double>& values = holds_.scanned_values();
      if (scan_.size() + 1 >= values.size() || std::abs(stop.value - values[scan_.size()]) > 1e-9)
        break;
      scan_.push_back(stop);
    }
  }

  /// None if the atoms are near a saddle point that they are to keep.
  std::optional<Relaxation> run() {
    constexpr double resting_force = 1e-3;
    try {
      const auto force = options_.keeps_saddle && tests_minimum() && holds_.empty()
                             ? test_.force_at_saddle(x_)
                             : std::nullopt;
      if (force > resting_force) return std::nullopt;
      path_.status = force                             ? stay()
                     : moves_cell()                    ? relax_cell()
                     : holds_.scanned_values().empty() ? relax_atoms(true)
                                                       : scan();
    } catch (const Surface::Abandoned& end) {
      path_.status = end.status;
    }
    if (path_.frames.empty()) path_.frames.push_back(last_probe_);
    path_.state = std::move(surface_.state());
    path_.state.journey.scan = scan_;
    return std::move(path_);
  }

 private:
  using Variables = Coordinates::Vector;

  /// A checkpoint within a geometry must keep the finished points too.
  Context with_scan(Context context) const {
    if (!context.on_checkpoint) return context;
    context.on_checkpoint = [this, save = context.on_checkpoint](GroundState state) {
      state.journey.scan = scan_;
      save(state);
    };
    return context;
  }

  bool moves_cell() const { return options_.cell != CellFreedom::none; }
  bool is_spent() const { return std::ssize(path_.frames) > first_frame_ + options_.max_steps; }

  /// The largest free force or stress at the last geometry, in units of its tolerance.
  double excess() const {
    const Frame& frame = path_.frames.back();
    return std::max(frame.largest_force / options_.force_tolerance,
                    frame.largest_stress / options_.stress_tolerance);
  }

  bool tests_minimum() const {
    return !options_.as_in_pw && !moves_cell() && is_molecule(calculation_) &&
           internal_moves(calculation_, calculation_.structure).cols() > 0;
  }

  /// The grid breaks a molecule's symmetry a little, which would grow on a saddle point.
  Variables gradient_at(const Variables& x, const Frame& frame) const {
    Variables gradient = coordinates_.gradient(x, frame);
    if (asymmetric_.cols() > 0)
      gradient.topRows(asymmetric_.rows()) -=
          RowAlgebra<double>::product(asymmetric_, gradient.topRows(asymmetric_.rows()));
    return gradient;
  }

  /// A probe's cost is reported with the next geometry.
  Frame visit(const Variables& x, double tolerance, bool is_probe) {
    Frame frame = surface_.glance_at(coordinates_.structure_at(x), tolerance);
    if (!is_probe) return record(x, std::move(frame));
    probe_evaluations_ += frame.evaluations;
    last_probe_ = std::move(frame);
    surface_.require_convergence();
    return last_probe_;
  }

  const Frame& record(const Variables& x, Frame frame) {
    last_x_ = x;
    frame.evaluations += std::exchange(probe_evaluations_, 0);
    if (frame.stress)
      frame.largest_stress = coordinates_.free_stress(*frame.stress).cwiseAbs().maxCoeff();
    if (!holds_.empty() || asymmetric_.cols() > 0) {
      Variables gradient = gradient_at(x, frame);
      holds_.to_gradient(x, gradient);
      frame.largest_force = gradient.cwiseAbs().maxCoeff();
    }
    surface_.state().journey.scan = scan_;
    if (on_frame_) on_frame_(frame, surface_.state());
    path_.frames.push_back(std::move(frame));
    surface_.require_convergence();
    return path_.frames.back();
  }

  double enthalpy_of(const Frame& frame) const {
    return frame.energy + options_.pressure * frame.structure.cell.volume();
  }

  /// Returns whether the excess has fallen below `margin`, or the steps are spent. The start
  /// `is_known` if it is the last frame.
  bool descend(double margin, bool is_known) {
    using Algebra = RowAlgebra<double>;
    const double unit = moves_cell()
                            ? std::min(options_.force_tolerance, 200 * options_.stress_tolerance)
                            : options_.force_tolerance;
    const auto enthalpy = [&](const Variables& x, Variables& gradient) {
      const double force = std::ssize(path_.frames) == first_frame_ ? 1 : unit * excess();
      const Frame frame = std::exchange(is_known, false)
                              ? path_.frames.back()
                              : visit(x, tolerance_for(force, margin * unit), false);
      gradient = gradient_at(x, frame);
      return enthalpy_of(frame);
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

  const Frame& settle() {
    return record(x_,
                  surface_.settle_at(coordinates_.structure_at(x_), options_.force_tolerance / 6));
  }

  Termination stay() {
    settle();
    surface_.state().notes.emplace_back("the atoms are at a saddle point, and stay there");
    return Termination::converged;
  }

  /// Whether atoms that feel no force are at a minimum, and in the lowest state.
  bool is_at_rest() {
    const bool is_scan = !holds_.scanned_values().empty();
    const bool is_tested = tested_.size() > 0 && (x_ - tested_).norm() < 0.1;
    if (is_tested) return true;
    if (surface_.review_spin(is_scan && !scan_.empty() ? 0 : reach_of_spin)) return false;
    const Index left = first_frame_ + options_.max_steps + 1 - std::ssize(path_.frames);
    if (tests_minimum() && !test_.settle(x_, left)) return false;
    tested_ = x_;
    return true;
  }

  /// Of a cell that is at rest.
  Termination verdict_on_cell() {
    const Frame &first = path_.frames.front(), &last = path_.frames.back();
    const double rise = enthalpy_of(last) - enthalpy_of(first);
    if (rise <= basis_noise * static_cast<double>(last.structure.atoms.size()))
      return Termination::converged;
    surface_.state().notes.push_back(warning(
        "with a fresh basis the cell lies {:.1e} hartree above the first one: raise ecut", rise));
    return Termination::stalled;
  }

  /// At a low cutoff no cell may have both a fresh basis and no stress.
  Termination relax_cell() {
    for (int round = 1;; ++round) {
      const bool has_ended = descend(std::pow(0.9, round), round > 1);
      const Frame last = settle();
      if (excess() <= 1 && is_at_rest()) return verdict_on_cell();
      if (is_spent()) return Termination::iteration_limit;
      if (excess() <= 1) settle();  // in its new spin
      if (has_ended && round < most_renewals) continue;
      surface_.state().notes.push_back(
          warning("a fresh basis leaves a stress of {:.2g} GPa and a force of {:.1e} "
                  "hartree/bohr at the last cell: raise ecut, or add k-points",
                  last.largest_stress / units::gigapascal, last.largest_force));
      return Termination::stalled;
    }
  }

  /// For a `result` the verdict comes from fully converged electrons, and may call for another
  /// descent.
  Termination relax_atoms(bool is_result) {
    first_frame_ = std::ssize(path_.frames);
    tested_ = {};
    for (double margin = 0.9;;) {
      const bool has_ended = descend(margin, false);
      const bool had_met = has_ended && excess() <= 1;
      const bool rests = !had_met || is_at_rest();
      if (!rests && !is_spent()) continue;
      if (had_met && rests && !is_result && x_ == last_x_ && excess() <= 1) break;
      settle();
      if (excess() <= 1 && rests && (had_met || (is_at_rest() && x_ == last_x_))) break;
      if (is_spent()) return Termination::iteration_limit;
      if (!has_ended && excess() > 1) return Termination::stalled;
      margin *= 0.9;
    }
    const std::string straight = holds_.straight_dihedral(x_);
    if (straight.empty()) return Termination::converged;
    surface_.state().notes.push_back(warning("{}", straight));
    return Termination::stalled;
  }

  Termination scan() {
    const std::vector<double>& values = holds_.scanned_values();
    while (scan_.size() < values.size()) {
      holds_.scan_to(values[scan_.size()]);
      if (const Termination status = relax_atoms(scan_.size() + 1 == values.size());
          status != Termination::converged)
        return status;
      scan_.push_back({values[scan_.size()], path_.frames.back().energy});
    }
    return Termination::converged;
  }

  const Calculation& calculation_;
  const RelaxOptions& options_;
  const FrameObserver& on_frame_;
  Coordinates coordinates_;
  Holds holds_;
  Surface surface_;
  Variables x_, last_x_;  // of the descent, and of the last frame
  MinimumTest test_;
  const Eigen::MatrixXd& asymmetric_ = test_.asymmetric();
  Variables tested_;  // the last minimum that it found
  Frame last_probe_;
  int probe_evaluations_ = 0;
  Relaxation path_;
  std::vector<ScanStop> scan_;
  Index first_frame_ = 0;  // of the present point of a scan
};

}  // namespace

Relaxation relax(const RunPlan& plan, const RelaxOptions& given, const Context& context,
                 const FrameObserver& on_frame) {
  RelaxOptions options = given;
  const double free_vectors = free_axes(plan.calculation.structure, options).sum();
  if (free_vectors == 0) options.cell = CellFreedom::none;
  check_motion(plan.calculation, options);
  std::optional<Relaxation> path = Relaxer(plan, options, context, on_frame).run();
  if (!path) {
    path = saddle(plan, options, context, on_frame);
    path->state.notes.emplace_back("the atoms were near a saddle point, and were moved onto it");
  }
  if (free_vectors < 3) path->state.notes.emplace_back("the cell stays as it is across its vacuum");
  return std::move(*path);
}

}  // namespace detail

Relaxation relax(const Calculation& calculation, const SolverOptions& solver,
                 const RelaxOptions& options, const Context& context,
                 const FrameObserver& on_frame) {
  return detail::relax(detail::plan_for(calculation, solver, context), options, context, on_frame);
}

}  // namespace orthowave
