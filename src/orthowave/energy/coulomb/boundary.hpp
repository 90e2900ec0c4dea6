// What the boundary means outside the Coulomb kernel.
#pragma once

#include <algorithm>
#include <optional>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/energy/model.hpp"

namespace orthowave::detail {

/// Without images along any axis, so that the potential vanishes in the vacuum.
inline bool is_isolated(const Model& model) { return model.boundary == Boundary::isolated; }

inline bool is_layer(const Model& model) { return model.boundary == Boundary::layer; }

/// With images in a plane alone.
inline bool is_slab(const Model& model) {
  return model.boundary == Boundary::slab || is_layer(model);
}

/// The last axis that has a vacuum across it, or failing that a wide gap.
inline std::optional<int> vacuum_axis(const Structure& structure) {
  for (const double width : {11, 7}) {
    for (int axis = 2; axis >= 0; --axis) {
      if (has_vacuum(structure, axis, width)) return axis;
    }
  }
  return std::nullopt;
}

/// The cell vector across a slab. Without vacuum it is the third, as in pw.x.
inline int slab_axis(const Structure& structure) { return vacuum_axis(structure).value_or(2); }

struct PlacedSawtooth {
  int axis;     ///< from 0
  double peak;  ///< as a fraction
};

inline PlacedSawtooth placed_sawtooth(const Model& model, const Structure& structure) {
  const Sawtooth& given = model.sawtooth;
  const int axis = given.axis ? std::clamp(*given.axis, 1, 3) - 1 : slab_axis(structure);
  return {axis, given.peak.value_or(vacuum_corner(structure)[axis] - given.width / 2)};
}

/// The translations to the images of the cell, up to this length.
inline std::vector<Vector3> images_within(double reach, const Structure& structure,
                                          const Model& model) {
  if (is_isolated(model)) return {Vector3::Zero()};
  std::vector<Vector3> all = structure.cell.translations(reach);
  if (is_slab(model))
    std::erase_if(all, [&, axis = slab_axis(structure)](const Vector3& t) {
      return std::abs(structure.cell.fractional(t)[axis]) > 0.5;
    });
  return all;
}

}  // namespace orthowave::detail
