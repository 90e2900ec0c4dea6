// Transition states: the nearest saddle point, and the path of least energy between two minima.
#pragma once

#include "orthowave/ground_state/relax.hpp"

namespace orthowave {

/// Climbs along the softest mode and descends along all others. The frames include those that only
/// probe the curvature. Forces are judged without those that would move all atoms rigidly.
Relaxation saddle(const Calculation& calculation, const SolverOptions& solver = {},
                  const RelaxOptions& options = {}, const Context& context = {},
                  const FrameObserver& on_frame = {});

struct ReactionPath {
  Termination status = Termination::interrupted;
  /// With both ends. The largest force is that across the path, but for the image that climbs.
  std::vector<Frame> images;
  std::size_t highest = 0;
  int force_calls = 0;
  GroundState state;  ///< of the highest image between the ends

  bool converged() const { return status == Termination::converged; }
};

/// Gets the path after each round, and the state that belongs into it.
using PathObserver = std::function<void(const ReactionPath&, const GroundState&)>;

/// From the calculation's structure to `end`, with a climbing image. Goes on from a guess in
/// `context` that is itself from such a path.
ReactionPath reaction_path(const Calculation& start, const Structure& end,
                           const SolverOptions& solver = {}, const RelaxOptions& options = {},
                           const Context& context = {}, const PathObserver& on_round = {});

}  // namespace orthowave
