// The nearest correlation matrix of a given rank, (6.1) to (6.4).
//
//   auto result = problems::nearest_correlation(c, 5);
//   if (result.converged()) use(result.matrix(), result.residual);
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <utility>

#include "orthowave/problems/correlation_misfit.hpp"
#include "orthowave/problems/correlation_preconditioner.hpp"
#include "orthowave/problems/detail/augmented_lagrangian.hpp"
#include "orthowave/problems/detail/modified_pca.hpp"
#include "orthowave/stiefel/manifolds/spheres.hpp"
#include "orthowave/stiefel/minimize.hpp"

namespace orthowave::problems {

struct CorrelationOptions {
  /// H, n×n and not negative. Empty means all ones.
  Eigen::MatrixXd weights = {};
  /// Entries that the result must have: n×n, with NaN where it is free. One triangle is enough.
  Eigen::MatrixXd fixed = {};
  /// V₀, rank×n. Empty means the modified PCA of C.
  Eigen::MatrixXd start = {};
  /// With fixed entries, each subproblem is solved ten times better, down to these tolerances.
  stiefel::Options solver = {.tolerance = 1e-7,
                             .max_iterations = 10000,
                             .step_rule = stiefel::StepRule::lbfgs,
                             .search = stiefel::Search::monotone};
  /// Whether to use precondition_correlation, which the paper does not. Fixed entries go without.
  bool precondition = true;
  /// The bound on `violation`.
  double violation_tolerance = 3e-8;
  /// Called at each iteration. It may throw, or return false to stop.
  std::function<bool()> keep_going = {};
};

/// `x` is the factor V, rank×n with unit columns. The counts cover all subproblems.
struct CorrelationResult : stiefel::Result<Eigen::MatrixXd> {
  double residual = 0;        ///< ‖H∘(VᵀV − C)‖
  double start_residual = 0;  ///< the same at V₀
  double violation = 0;       ///< Σ|V_iᵀV_j − q_ij| over the fixed pairs

  /// VᵀV, exactly symmetric, within [−1, 1] and with ones on the diagonal.
  Eigen::MatrixXd matrix() const {
    const Eigen::MatrixXd product = x.transpose() * x;
    Eigen::MatrixXd result = stiefel::detail::hermitian_part(product).cwiseMin(1).cwiseMax(-1);
    result.diagonal().setOnes();
    return result;
  }
};

namespace detail {

inline stiefel::Result<Eigen::MatrixXd> minimize_misfit(const CorrelationMisfit& misfit,
                                                        const FixedEntries& fixed,
                                                        Eigen::MatrixXd start,
                                                        stiefel::Options options, bool precondition,
                                                        const std::function<bool()>& keep_going) {
  // Where the start fits already, D₀ is rounding error and cannot be reduced.
  const auto n = static_cast<double>(start.cols());
  const double rounding = 1e-14 * n * std::sqrt(n) * misfit.mean_squared_weight();
  options.absolute_tolerance = std::max(options.absolute_tolerance, rounding);
  options.value_noise = std::max(options.value_noise, misfit.value_noise());
  const auto lagrangian = [&](const Eigen::MatrixXd& v, Eigen::MatrixXd& gradient) {
    const double value = misfit(v, gradient);
    return value + fixed.add_to(v, gradient);
  };
  stiefel::Hooks<Eigen::MatrixXd> hooks;
  if (precondition) hooks.preconditioner = precondition_correlation;
  if (keep_going) hooks.callback = [&](const auto&... /*state*/) { return keep_going(); };
  return stiefel::minimize(stiefel::Spheres<double>(), lagrangian, std::move(start), options,
                           hooks);
}

/// (6.4). Entries that cannot all be met end it as `stalled`.
inline stiefel::Result<Eigen::MatrixXd> meet_fixed_entries(const CorrelationMisfit& misfit,
                                                           FixedEntries& fixed,
                                                           const Eigen::MatrixXd& start,
                                                           const CorrelationOptions& options) {
  // Equal columns of V are a saddle point of the terms that should part them.
  stiefel::Result<Eigen::MatrixXd> result;
  result.x = start + 1e-4 * stiefel::random_matrix<double>(start.rows(), start.cols(), 2);
  stiefel::Options solver = options.solver;
  const double last = std::max(solver.tolerance, 1e-12);
  const double last_step = solver.step_tolerance.value_or(last);
  const double last_value = solver.value_tolerance.value_or(100 * last * last);
  // A stride across the spheres would meet the constraints at a far worse minimum.
  solver.max_step_length = std::min(solver.max_step_length, std::sqrt(start.cols()) / 4);
  double last_violation = HUGE_VAL;
  for (int k = 0; k < 25; ++k) {
    const double shrink = std::pow(0.1, k);
    solver.tolerance = std::max(1e-1 * shrink, last);
    solver.step_tolerance = std::max(1e-3 * shrink, last_step);
    solver.value_tolerance = std::max(1e-5 * shrink, last_value);
    const stiefel::Progress before = result;
    result = minimize_misfit(misfit, fixed, std::move(result.x), solver, /*precondition=*/false,
                             options.keep_going);
    result.iterations += before.iterations;
    result.evaluations += before.evaluations;
    const double violation = fixed.violation(result.x);
    const bool met = violation <= options.violation_tolerance;
    if (met && solver.tolerance < 2 * last) return result;
    if (result.status == stiefel::Status::non_finite || result.status == stiefel::Status::stopped)
      return result;
    fixed.update_multipliers(result.x);
    // (6.4) raises μ every time, which leaves the last subproblems too stiff to solve well.
    if (!met && violation > last_violation / 10) fixed.raise_penalty();
    last_violation = violation;
    if (result.curvature_step > 0) solver.initial_step = result.curvature_step / 10;
  }
  result.status = stiefel::Status::stalled;
  return result;
}

}  // namespace detail

/// Minimizes ‖H∘(X − C)‖ over correlation matrices X of at most the given rank. NaN in C marks a
/// missing entry. The minimum is a local one. Throws std::invalid_argument for bad input.
inline CorrelationResult nearest_correlation(const Eigen::MatrixXd& c, Eigen::Index rank,
                                             const CorrelationOptions& options = {}) {
  const CorrelationMisfit misfit(c, options.weights);
  const double weight = misfit.mean_squared_weight();
  detail::FixedEntries fixed(options.fixed, c.rows(), weight > 0 ? 10 * weight : 10);
  if (rank < 1 || rank > c.rows()) throw std::invalid_argument("the rank must lie between 1 and n");
  if (!(options.violation_tolerance > 0))
    throw std::invalid_argument("violation_tolerance must be positive");
  options.solver.validate();

  Eigen::MatrixXd start =
      options.start.size() > 0 ? options.start : detail::modified_pca(misfit.target(), rank);
  if (start.rows() != rank || start.cols() != c.rows())
    throw std::invalid_argument("the start must be rank-by-n");
  stiefel::Spheres<double>::project(start);

  CorrelationResult result{fixed.empty()
                               ? detail::minimize_misfit(misfit, fixed, start, options.solver,
                                                         options.precondition, options.keep_going)
                               : detail::meet_fixed_entries(misfit, fixed, start, options)};
  result.residual = misfit.residual(result.x);
  result.value = result.residual * result.residual / 2;
  result.start_residual = misfit.residual(start);
  result.violation = fixed.violation(result.x);
  return result;
}

}  // namespace orthowave::problems
