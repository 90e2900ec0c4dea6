// What ultrasoft pseudopotentials and PAW datasets have beyond norm-conserving ones.
#pragma once

#include "orthowave/pseudo/radial_function.hpp"

namespace orthowave {

/// The part with L = radial.l of the charge Q_ij(r) that two projectors stand for.
struct AugmentationCharge {
  int first = 0;  ///< i ≤ j
  int second = 0;
  RadialFunction radial;
};

/// The inside of a PAW atom, on the mesh of its charges.
struct PawSphere {
  Eigen::ArrayXd radius;
  Eigen::ArrayXd spacing;  ///< dr/di
  Eigen::ArrayXd weight;
  /// The partial waves r·φ, with a column for each projector and a row for each point inside.
  Eigen::ArrayXXd true_waves, smooth_waves;
  Eigen::ArrayXd true_core, smooth_core;
  Eigen::ArrayXd occupations;        ///< of each partial wave in the free atom
  Eigen::ArrayXXd small_waves = {};  ///< Dirac's small components of the true waves, if any
};

}  // namespace orthowave
