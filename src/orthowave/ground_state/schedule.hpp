// A run is a list of stages. Each takes the orbitals of the one before, and descends to its target:
//
//   real single → real double → result
//        ↓             ↓          ↑       (down only if a filled level lies above an empty one)
//   complex single → complex double
//
// Single precision does most of the way at half the cost. The result always comes from double.
#pragma once

#include <deque>

#include "orthowave/energy/system.hpp"
#include "orthowave/ground_state/run_plan.hpp"

namespace orthowave::detail {

struct Stage {
  Precision precision;
  bool is_complex;
  const System* system;  ///< the grid, with the basis and the terms on it
  double target;         ///< of the residual
};

using Schedule = std::deque<Stage>;

/// The stages that take rough orbitals to the result.
Schedule stages_for(const RunPlan& plan, const System& system, bool is_complex);

/// Runs them, and whichever others turn out to be needed.
GroundState run_stages(const RunPlan& plan, const Context& context);

}  // namespace orthowave::detail
