// Radial meshes with their quadrature rules.
#pragma once

#include "orthowave/pseudo/radial_function.hpp"

namespace orthowave {

/// Zero on the radii step, 2·step, … count·step, with the trapezoid rule. That rule converges
/// faster than any power of the step for the even, decaying integrands r²·f·j_l.
RadialFunction uniform_mesh(int l, double step, Eigen::Index count);

/// f from a table, with Simpson's rule in the index i; `spacing` is dr/di. Needs four points. A
/// point at r = 0, which no integral sees, and a tail of zeros are left out.
RadialFunction tabulated(int l, const Eigen::ArrayXd& radius, const Eigen::ArrayXd& spacing,
                         const Eigen::ArrayXd& value);

}  // namespace orthowave
