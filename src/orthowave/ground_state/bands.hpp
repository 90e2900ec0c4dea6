// Levels at any k in the potential of a ground state, and densities of states.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave {

/// k-points along lines through the Brillouin zone.
struct BandPath {
  std::vector<KPoint> kpoints = {};
  std::vector<double> distances = {};    ///< along the path, in 1/bohr; a jump adds nothing
  std::vector<std::string> labels = {};  ///< for each point: its name, or empty
};

/// A corner of a path.
struct PathCorner {
  Vector3 k;
  std::optional<int> steps = {};  ///< to the next corner; 0 is a jump. Unset, they go by length
  std::string label = {};         ///< if empty, that of a named point which is equivalent
};

/// The corners of "L G X | K G", of "LGX" or of "0.5 0.5 0.5; 0 0 0". An empty text gives the
/// lattice's standard path, without the points that lie across a vacuum. Throws InputError.
std::vector<PathCorner> path_corners(const Structure& structure, const std::string& text);

/// With about `points` points where the corners give no steps.
BandPath band_path(const Cell& cell, const std::vector<PathCorner>& corners, int points = 60);

/// The share of each level that lies in one of Löwdin's orthonormalized shells.
struct BandProjection {
  int atom = 0;
  std::string shell;                        ///< such as "3d"
  std::vector<Eigen::MatrixXd> weights;     ///< laid out like the levels
  std::vector<Eigen::MatrixXd> spins = {};  ///< of spinors: the x, y and z of that share's ⟨σ⟩
};

struct Bands {
  std::vector<KPoint> kpoints;
  std::vector<Eigen::MatrixXd> levels;  ///< for each spin: (band, k-point)
  bool converged = true;
  std::vector<BandProjection> projections = {};  ///< if they were asked for
  /// Of spinors, which have one set of levels: the x, y and z of each level's ⟨σ⟩.
  std::vector<Eigen::MatrixXd> spins = {};
};

/// The lowest `count` levels at each k-point, with residuals below `tolerance`. `state` is the
/// ground state of `calculation`.
Bands band_energies(const Calculation& calculation, const GroundState& state,
                    const std::vector<KPoint>& kpoints, int count, double tolerance = 1e-5,
                    const Communicator& ranks = {});

/// The levels that a ground state holds itself, as far as every block has them.
Bands stored_bands(const GroundState& state);

/// The same two with their projections on every shell of every atom.
Bands projected_bands(const Calculation& calculation, const GroundState& state,
                      const std::vector<KPoint>& kpoints, int count, double tolerance = 1e-5,
                      const Communicator& ranks = {});
Bands projected_bands(const Calculation& calculation, const GroundState& state,
                      const Communicator& ranks = {});

/// The Fermi level, or with whole occupations the highest filled level.
double filled_up_to(const GroundState& state);

/// Gives `state` the Fermi level at which the smearing or the tetrahedra of `calculation` put its
/// electrons into `bands`, whose k-points stand for all of `zone`.
void fill_levels(const Calculation& calculation, const Bands& bands,
                 const std::vector<KPoint>& zone, GroundState& state);

/// Between the highest filled and the lowest empty level at the k-points that were computed.
struct BandGap {
  double gap = 0;                   ///< zero for a metal
  double direct_gap = 0;            ///< the least at one k-point and spin
  std::size_t top = 0, bottom = 0;  ///< the k-points of those two levels

  bool is_direct() const { return gap > 0 && direct_gap - gap < 1e-5; }
};

/// None if `bands` lack an empty level.
std::optional<BandGap> band_gap(const Bands& bands, const GroundState& state);

/// Straight lines through `corners`, with about `points` points spread by length.
std::vector<KPoint> kpoint_path(const Cell& cell, const std::vector<Vector3>& corners, int points);

struct ProjectedDensity {
  int atom = 0;
  std::string shell;
  Eigen::ArrayXXd states;
  /// Of magnetic spinors: the states weighted with the x, y and z of ⟨σ⟩.
  Eigen::ArrayXXd spins = {};
};

struct DensityOfStates {
  Eigen::ArrayXd energies;
  Eigen::ArrayXXd states;  ///< per hartree and cell, with a column for each spin
  std::vector<ProjectedDensity> projections = {};  ///< if the bands have some
};

/// Each level becomes a Gaussian e^(−x²/width²) that holds `capacity` electrons. If the
/// energies are further apart than the width, each has the mean over its step.
DensityOfStates density_of_states(const Bands& bands, double capacity, double width, int points);

/// By linear tetrahedra, as the mean over each step of the energy. The k-points of `bands` must
/// give all of a regular grid by the symmetry of `structure`.
DensityOfStates tetrahedron_density(const Bands& bands, const std::vector<KPoint>& grid,
                                    const Structure& structure, double capacity, int points);

/// For bands at k-points that stand for their images: gives atoms that are alike their mean.
void average_projections(const Structure& structure, const Model& model, DensityOfStates& dos);

}  // namespace orthowave
