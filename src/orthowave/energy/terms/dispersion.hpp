// The dispersion energy of Grimme's D3.
#pragma once

#include "orthowave/energy/dispersion/d3.hpp"
#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

inline IonTerm dispersion(const System& system) {
  return d3_dispersion(system.model, system.ions.structure());
}

}  // namespace orthowave::detail
