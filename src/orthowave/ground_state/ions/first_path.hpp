// A first guess at the path between two structures.
#pragma once

#include "orthowave/ground_state/calculation.hpp"

namespace orthowave::detail {

/// Whether it is a molecule that nothing holds in place.
bool turns_freely(const Calculation& calculation);

/// Turns and shifts `moved` to lie nearest to `fixed`.
Eigen::Matrix3Xd superposed(Eigen::Matrix3Xd moved, const Eigen::Matrix3Xd& fixed);

/// The coordinates of the start, of `count` images and of the end, in columns. Each image is moved
/// off the straight line to make its distances a blend of those at the ends: the IDPP of Smidstrup,
/// Pedersen, Stokbro and Jónsson (J. Chem. Phys. 140, 214106).
Eigen::MatrixXd first_path(const Calculation& start, const Structure& end, int count);

}  // namespace orthowave::detail
