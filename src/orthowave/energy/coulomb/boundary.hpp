// What the boundary means outside the Coulomb kernel.
#pragma once

#include "orthowave/energy/model.hpp"

namespace orthowave::detail {

/// Without images along any axis, so that the potential vanishes in the vacuum.
inline bool is_isolated(const Model& model) { return model.boundary == Boundary::isolated; }

/// The translations to the images of the cell, up to this length.
inline std::vector<Vector3> images_within(double reach, const Cell& cell, const Model& model) {
  return is_isolated(model) ? std::vector<Vector3>{Vector3::Zero()} : cell.translations(reach);
}

}  // namespace orthowave::detail
