// A separable pseudopotential, whatever its origin. Hartree and bohr.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "orthowave/pseudo/augmentation.hpp"
#include "orthowave/pseudo/radial_function.hpp"

namespace orthowave {

struct AtomicOrbital {
  RadialFunction radial;  ///< ∫ r² R² dr = 1, unless augmentation charges make up the rest
  double occupation = 0;  ///< electrons in the shell of the neutral atom
  int n = 0;              ///< the principal quantum number, if it is known
};

/// The nonlocal part with spin-orbit coupling, in which each projector acts on the spinors of its
/// total angular momentum alone.
struct SpinOrbitForm {
  std::vector<RadialFunction> projectors = {};
  Eigen::VectorXd momenta = {};  ///< j = l ± ½, or 0 for a projector that acts on both
  Eigen::MatrixXd coupling = {};
  std::vector<AugmentationCharge> charges = {};
};

/// V = −Z·erf(r/(√2·core_radius))/r + short_range(r) + Σ_ij Σ_m |p_i Y_lm⟩ coupling_ij ⟨p_j Y_lm|
struct Pseudopotential {
  int element = 0;
  double valence = 0;           ///< Z
  std::string source;           ///< the table entry or file, for reports
  std::string functional;       ///< "lda", "pbe" or libxc names joined by +; empty if unknown
  double suggested_cutoff = 0;  ///< an ecut fit for chemistry; 0 if unknown

  double core_radius = 1;
  RadialFunction short_range;
  std::vector<RadialFunction> projectors;  ///< l ≤ 3
  Eigen::MatrixXd coupling;                ///< symmetric, and zero between different l
  RadialFunction core_density;             ///< for the nonlinear core correction; may be empty

  /// The pseudo-atom, which serves only as the start. See complete_pseudo_atom.
  std::vector<AtomicOrbital> orbitals;
  RadialFunction valence_density;

  /// Of an ultrasoft or PAW potential: for every i ≤ j, and L = |l_i − l_j|, … l_i + l_j in steps
  /// of 2.
  std::vector<AugmentationCharge> charges;
  std::optional<PawSphere> sphere;
  double suggested_density_cutoff =
      0;             ///< an ecutrho to go with suggested_cutoff; 0 if none is needed
  std::string file;  ///< that it was read from; empty if it is built in, or comes from a result
  /// The file's own orbitals, as they are, to project on. Without any, `orbitals` stand in.
  std::vector<AtomicOrbital> shells;
  /// If it is fully relativistic. `projectors`, `coupling` and `charges` are then the average.
  std::optional<SpinOrbitForm> spin_orbit;
};

}  // namespace orthowave
