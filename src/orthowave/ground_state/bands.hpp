// Levels at any k in the potential of a ground state, and densities of states.
#pragma once

#include <vector>

#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave {

struct Bands {
  std::vector<KPoint> kpoints;
  std::vector<Eigen::MatrixXd> levels;  ///< for each spin: (band, k-point)
  bool converged = true;
};

/// The lowest `count` levels at each k-point, with residuals below `tolerance`. `state` is the
/// ground state of `calculation`.
Bands band_energies(const Calculation& calculation, const GroundState& state,
                    const std::vector<KPoint>& kpoints, int count, double tolerance = 1e-5,
                    const Communicator& ranks = {});

/// The levels that a ground state holds itself, as far as every block has them.
Bands stored_bands(const GroundState& state);

/// The Fermi level, or with whole occupations the highest filled level.
double filled_up_to(const GroundState& state);

/// Straight lines through `corners`, with about `points` points spread by length.
std::vector<KPoint> kpoint_path(const Cell& cell, const std::vector<Vector3>& corners, int points);

struct DensityOfStates {
  Eigen::ArrayXd energies;
  Eigen::ArrayXXd states;  ///< per hartree and cell, with a column for each spin
};

/// Each level becomes a Gaussian e^(−x²/width²) that holds `capacity` electrons.
DensityOfStates density_of_states(const Bands& bands, double capacity, double width, int points);

}  // namespace orthowave
