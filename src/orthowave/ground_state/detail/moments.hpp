// How a molecule's charge lies in its box.
#pragma once

#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

struct ChargeMoments {
  /// About the centre of the ions' charge, or of the cell if there are none.
  Vector3 dipole;
  /// The highest density on the faces of the cell, once those are put in the middle of the vacuum.
  double edge_density;
};

ChargeMoments charge_moments(const System& system, const SpinField& density);

}  // namespace orthowave::detail
