// A first guess at the path between two structures.
#pragma once

#include "orthowave/ground_state/calculation.hpp"

namespace orthowave::detail {

/// The coordinates of the start, of `count` images and of the end, in columns. Each image is moved
/// off the straight line to make its distances a blend of those at the ends: the IDPP of Smidstrup,
/// Pedersen, Stokbro and Jónsson (J. Chem. Phys. 140, 214106).
Eigen::MatrixXd first_path(const Calculation& start, const Structure& end, int count);

}  // namespace orthowave::detail
