// A guess at the second derivatives of the energy, from springs on the bonds and bond angles.
#pragma once

#include "orthowave/structure/structure.hpp"

namespace orthowave::detail {

/// Positive definite, in hartree/bohr². A fixed component is coupled to no other.
/// Nine more rows and columns are for the entries of a deformation of the cell.
Eigen::MatrixXd model_hessian(const Structure& structure);

}  // namespace orthowave::detail
