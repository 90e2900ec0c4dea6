// Pseudopotentials made of Gaussians: Hartwigsen, Goedecker and Hutter, Phys. Rev. B 58, 3641.
#pragma once

#include <vector>

#include "orthowave/pseudo/pseudopotential.hpp"

namespace orthowave {

/// exp(−x²/2)·Σ_i coefficients_i·x²ⁱ with x = r/radius.
struct GaussianSeries {
  double radius = 1;
  std::vector<double> coefficients = {};
};

/// Projectors p_i ∝ r^(l+2i)·exp(−r²/2radius²), i = 0, 1, …, of unit norm.
struct GthChannel {
  double radius = 1;
  Eigen::MatrixXd coupling = {};    ///< h, symmetric
  Eigen::MatrixXd spin_orbit = {};  ///< k, the factor of L·S; empty, or of the size of h
};

struct GthParameters {
  int element = 0;
  double valence = 0;
  GaussianSeries local = {};              ///< r_loc and C₁ … C₄
  std::vector<GthChannel> channels = {};  ///< by l
  GaussianSeries core_density = {};
};

/// Samples the functions so finely that their transforms are exact to rounding for q < 60/bohr.
/// Leaves the pseudo-atom empty. Throws InputError for a radius outside 0.0001 … 10 bohr.
Pseudopotential gth_pseudopotential(const GthParameters& parameters);

}  // namespace orthowave
