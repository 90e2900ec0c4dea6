// Which atoms to move for a Hessian, and the derivatives that the moves and their images give.
#pragma once

#include "orthowave/ground_state/vibrations.hpp"
#include "orthowave/structure/point_group.hpp"

namespace orthowave::detail {

/// Steps along the axes, such that with their images every free atom goes both ways in three
/// directions.
std::vector<Displacement> needed_displacements(const std::vector<bool>& is_free,
                                               const std::vector<Turn>& group, double step);

/// With a column for each coordinate. Those of atoms that were not moved are zero.
struct Responses {
  Eigen::MatrixXd hessian;
  Eigen::MatrixXd dipoles;  ///< no rows unless every run has a dipole
};

/// By least squares. `rest` has the forces and the dipole with no atom moved.
Responses responses_of(const std::vector<Displacement>& runs, const Displacement& rest,
                       const std::vector<Turn>& group);

}  // namespace orthowave::detail
