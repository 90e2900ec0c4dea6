// The Born–Oppenheimer surface: the energy and the forces along a chain of geometries.
#pragma once

#include "orthowave/ground_state/ions/follower.hpp"

namespace orthowave::detail {

class Surface {
 public:
  /// Ends a job from within, when the electrons have not converged.
  struct Abandoned {
    Termination status;
  };

  /// The plane waves follow a cell that `moves`.
  Surface(RunPlan plan, const Context& context, bool moves_cell = false);

  /// On the way: to this residual, and with nothing but the forces and any stress that is needed.
  Frame glance_at(Structure structure, double tolerance);
  /// For a result: with all that the plan asks for, at least to this residual, in a fresh basis.
  Frame settle_at(Structure structure, double tolerance);

  /// Throws Abandoned unless the last state has converged.
  void require_convergence();

  GroundState& state() { return follower_.known().value(); }
  /// With the spin that the first geometry has settled.
  RunPlan plan() const;

 private:
  Frame solve_at(Structure structure, bool with_fresh_basis);

  RunPlan plan_;
  SolverOptions wanted_;
  Communicator ranks_;
  Follower follower_;
  bool moves_cell_;
};

/// The residual that keeps the electrons well ahead of atoms which feel this force, and which are
/// to end within `force_tolerance`. Forces err by about the residual.
double tolerance_for(double force, double force_tolerance);

/// Throws InputError for options that no job can take.
void check_motion(const Calculation& calculation, const RelaxOptions& options);

/// The positions in one column, and back.
Eigen::MatrixXd coordinates_of(const Structure& structure);
Structure with_coordinates(Structure structure, const Eigen::MatrixXd& x);

}  // namespace orthowave::detail
