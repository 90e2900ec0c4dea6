// An approximate inverse of H − ε_j, diagonal in the plane waves and different for each orbital.
#pragma once

#include "orthowave/basis/plane_waves.hpp"

namespace orthowave::detail {

/// out_j = K_j·in_j for orbitals with these kinetic energies. `out` may be `in`.
template <class Scalar>
void precondition(const PlaneWaves& waves, const Eigen::ArrayXd& kinetic, const View<Scalar>& in,
                  Columns<Scalar> out);

}  // namespace orthowave::detail
