// The cavity that a density n makes in a solvent: Andreussi, Dabo and Marzari, J. Chem. Phys. 136,
// 064102. In the shell between the solvent's two densities, with x =
// 2π·ln(n_inner/n)/ln(n_inner/n_outer),
//
//   ε = ε₀^((x − sin x)/2π),   θ = (ε₀ − ε)/(ε₀ − 1),   volume = ∫θ,   surface = ∫|∇θ|.
#pragma once

#include "orthowave/basis/grid.hpp"
#include "orthowave/energy/solvent/solvents.hpp"

namespace orthowave::detail {

class Cavity {
 public:
  Cavity(const Grid& grid, const Solvent& solvent);

  /// Sets `root` to √ε.
  void shape(const Field& density, Field& root);

  /// For the density that shaped it: turns ∂E/∂√ε into ∂E/∂n, and adds that of the surface and the
  /// volume. Returns their energy.
  double differentiate(const Field& density, Field& potential) const;

 private:
  struct ShellPoint {
    Index index;
    double root_slope;                      // ∂√ε/∂n
    double theta, theta_slope, theta_bend;  // θ, θ′ and θ″
  };

  ShellPoint shell_point(Index index, double density, double& root) const;
  /// Adds the derivative of tension·θ′·|∇n| at one point, and returns that.
  double add_surface(const ShellPoint& point, const Field& density, Field& potential) const;

  const Grid& grid_;
  Solvent solvent_;
  Matrix3 metric_;  // of differences along the axes, per step of the grid
  std::vector<std::vector<ShellPoint>> shell_;  // in each plane of axis 0
  double inside_ = 0;                           // the number of points without solvent
};

}  // namespace orthowave::detail
