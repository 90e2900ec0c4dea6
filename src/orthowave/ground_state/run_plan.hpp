// A calculation that has been checked and sized. It is made once, and then handed on.
#pragma once

#include "orthowave/ground_state/objective/filling.hpp"
#include "orthowave/ground_state/plan.hpp"
#include "orthowave/ground_state/relax.hpp"
#include "orthowave/ground_state/start/reduction.hpp"

#include <functional>

namespace orthowave::detail {

struct RunPlan {
  /// Throws InputError for anything that would keep the calculation from running.
  RunPlan(Calculation wanted, SolverOptions solver, const Communicator& ranks);

  /// Stops using the operations that `keeps` refuses. The others must be a group.
  void restrict_symmetry(const std::function<bool(const SymmetryOperation&)>& keeps);
  /// Chooses the plane waves, and if need be the grid, for the cell as it is now.
  void renew_basis();

  /// The same plan for whole occupations with this multiplicity, which is then not sought.
  RunPlan with_multiplicity(int multiplicity) const;

  Calculation calculation;  ///< with its k-points reduced and its grid chosen
  SolverOptions options;
  Filling filling;
  bool grid_is_given;
  Reduction reduction;
  Plan sizes;
  std::optional<Cell> unstrained;  ///< the cell of the basis, while a relaxation strains it
};

/// Whether any atom is ultrasoft or PAW.
bool is_augmented(const Calculation& calculation);

// The public functions of the same names, for a caller that has the plan already.
void check_guess(const RunPlan& plan, const GroundState& guess);
/// Any guess must have passed check_guess.
GroundState solve(const RunPlan& plan, const Context& context);
Relaxation relax(RunPlan plan, const RelaxOptions& options, const Context& context,
                 const FrameObserver& on_frame);

}  // namespace orthowave::detail
