// Relaxation of the atoms, and of the cell if asked, to a minimum of the enthalpy E + pV.
#pragma once

#include <functional>
#include <vector>

#include "orthowave/ground_state/solve.hpp"

namespace orthowave {

/// One geometry that a relaxation tried.
struct Frame {
  Structure structure;
  double energy = 0;
  Eigen::Matrix3Xd forces;
  double largest_force = 0;            ///< of the free components
  int evaluations = 0;                 ///< of H, at this geometry
  std::optional<Matrix3> stress = {};  ///< if the cell is free
  double largest_stress = 0;           ///< of the free components of stress + pressure
};

struct Relaxation {
  Termination status = Termination::interrupted;
  std::vector<Frame> frames;
  GroundState
      state;  ///< at the last frame, to the tolerance of the SolverOptions and with a fresh basis

  bool converged() const { return status == Termination::converged; }
};

using FrameObserver = std::function<void(const Frame&, const GroundState&)>;

/// A guess in `context` gives the first orbitals; the first geometry is always the calculation's.
/// The points of a scan are in the state's journey.
Relaxation relax(const Calculation& calculation, const SolverOptions& solver = {},
                 const RelaxOptions& options = {}, const Context& context = {},
                 const FrameObserver& on_frame = {});

}  // namespace orthowave
