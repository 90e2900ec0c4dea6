// The parameters of D3 that are fitted to each functional.
#pragma once

#include "orthowave/energy/model.hpp"

namespace orthowave::detail {

struct D3Damping {
  double s8 = 0;
  double radius_scale = 0;  ///< s_r,6 of zero damping, or a₁ of Becke and Johnson's
  double radius_shift = 0;  ///< a₂, in bohr
};

/// Throws InputError for a functional that has none.
D3Damping damping_of(const Model& model);

bool has_damping(const Model& model);

}  // namespace orthowave::detail
