// The repulsion of the ions, as point charges.
#pragma once

#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

struct Ewald {
  static IonTerm work_out(const System& system) {
    return ion_repulsion(system.ions.structure(), system.ions.charges(), system.model);
  }
};

}  // namespace orthowave::detail
