// The repulsion of the ions: Ewald's sum in a neutralizing background, or a plain sum over pairs.
#pragma once

#include "orthowave/energy/ions.hpp"

namespace orthowave::detail {

struct Repulsion {
  double energy = 0;
  Forces forces;
  Matrix3 stress = Matrix3::Zero();
};

Repulsion ion_repulsion(const Structure& structure, const Eigen::ArrayXd& charges,
                        Boundary boundary);

}  // namespace orthowave::detail
