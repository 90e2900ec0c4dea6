// Molecular dynamics on the Born–Oppenheimer surface.
#pragma once

#include "orthowave/ground_state/relax.hpp"

namespace orthowave {

struct Dynamics {
  Termination status = Termination::interrupted;  ///< `converged` if all steps were taken
  /// At the last geometry, with the atoms' velocities. Its journey has every step.
  GroundState state;

  bool converged() const { return status == Termination::converged; }
};

/// Goes on from a guess in `context` that is itself from dynamics. A request to stop waits for the
/// end of the step, and the observer's states are the checkpoints.
Dynamics dynamics(const Calculation& calculation, const SolverOptions& solver = {},
                  const DynamicsOptions& options = {}, const Context& context = {},
                  const FrameObserver& on_frame = {});

}  // namespace orthowave
