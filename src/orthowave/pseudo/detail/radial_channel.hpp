#pragma once

#include "orthowave/pseudo/pseudopotential.hpp"

namespace orthowave::detail {

/// The radial Schrödinger equation of one l, in even-tempered Gaussians rˡ·exp(−αr²).
class RadialChannel {
 public:
  /// `mesh` gives l and the points on which potentials come and states go.
  RadialChannel(const Pseudopotential& pseudo, const RadialFunction& mesh);

  /// The lowest states R(r), one a column, of the kinetic energy, the pseudopotential's short-range
  /// and nonlocal parts, and `potential`.
  Eigen::MatrixXd lowest_states(const Eigen::ArrayXd& potential, Eigen::Index count) const;

 private:
  Eigen::MatrixXd basis_;  ///< orthonormal functions on the mesh
  Eigen::ArrayXd volume_;  ///< r²·dr
  Eigen::MatrixXd fixed_;  ///< all of the Hamiltonian but `potential`
};

}  // namespace orthowave::detail
