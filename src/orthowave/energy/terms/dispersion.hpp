// The dispersion energy of Grimme's D2 and D3.
#pragma once

#include "orthowave/energy/dispersion/d3.hpp"
#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

struct D2 {
  static inline const Traits traits = {
      .check = [](const Model& model, const Structure& structure, const auto&... /*others*/) {
        check_d2(model, structure);
      }};

  static IonTerm work_out(const System& system) {
    return d2_dispersion(system.model, system.ions.structure());
  }
};

struct D3 {
  static inline const Traits traits = {
      .check = [](const Model& model, const Structure& structure, const auto&... /*others*/) {
        check_dispersion(model, structure);
      }};

  static IonTerm work_out(const System& system) {
    return d3_dispersion(system.model, system.ions.structure());
  }
};

}  // namespace orthowave::detail
