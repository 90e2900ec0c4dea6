#include "orthowave/ground_state/cutoff_scan.hpp"

#include <algorithm>
#include <cmath>

#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {

CutoffScan scan_cutoff(Calculation calculation, SolverOptions solver, const ScanOptions& options,
                       Context context, const std::function<void(const ScanPoint&)>& on_point) {
  if (!(options.accuracy > 0 && options.first > 0 && options.first <= options.last &&
        options.ratio > 1)) {
    throw InputError(
        "a cutoff scan needs accuracy > 0, 0 < first cutoff <= last cutoff and ratio > 1");
  }
  const auto atoms =
      static_cast<double>(std::max<std::size_t>(calculation.structure.atoms.size(), 1));
  calculation.basis.fft_grid.reset();
  const double dual =
      calculation.basis.ecut > 0 ? calculation.basis.ecutrho / calculation.basis.ecut : 0;
  // The energy errs by about the square of the residual.
  solver.tolerance = std::max(solver.tolerance, std::min(std::sqrt(options.accuracy) / 100, 1e-3));

  CutoffScan scan;
  std::vector<ScanPoint>& points = scan.points;
  const auto step_back = [&](int steps) {
    return std::abs(points.end()[-steps].energy - points.end()[-steps - 1].energy) / atoms;
  };
  GroundState& state = scan.state;
  bool settled = false;
  for (double ecut = options.first; ecut <= options.last && !settled;
       ecut = std::ceil(2 * ecut * options.ratio) / 2) {
    calculation.basis.ecut = ecut;
    calculation.basis.ecutrho = dual * ecut;
    const detail::RunPlan plan(calculation, solver, context.ranks, 1);
    if (context.guess) detail::check_guess(plan, *context.guess);
    state = detail::solve(plan, context);
    context.guess = &state;
    points.push_back({ecut, context.ranks.broadcast(state.energy.total()), 0, state.plane_waves,
                      state.evaluations, state.seconds.total(), state.converged()});
    if (on_point) on_point(points.back());
    if (!state.converged()) break;
    settled = points.size() >= 3 && step_back(2) < options.accuracy &&
              step_back(1) < options.accuracy / 4;
  }

  for (ScanPoint& point : points)
    point.error = std::abs(point.energy - points.back().energy) / atoms;
  for (auto point = points.rbegin();
       settled && point != points.rend() && point->error <= options.accuracy; ++point) {
    scan.ecut = point->ecut;
  }
  return scan;
}

}  // namespace orthowave
