// Grimme's D3: −Σ (C₆/r⁶ + s₈·C₈/r⁸) over pairs, damped at short range, and optionally Axilrod,
// Teller and Muto's term over triples. Each C₆ is interpolated in the coordination numbers of its
// two atoms.
#pragma once

#include "orthowave/energy/term_kinds.hpp"

namespace orthowave::detail {

/// Throws InputError if there are no parameters for the functional or an element.
void check_dispersion(const Model& model, const Structure& structure);

IonTerm d3_dispersion(const Model& model, const Structure& structure);

}  // namespace orthowave::detail
