// A text gives 1/3 as 0.3333. The symmetry that was meant is restored here, and nowhere later.
#pragma once

#include "orthowave/io/deck.hpp"
#include "orthowave/structure/rounding.hpp"

namespace orthowave::detail {

/// Moves the atoms and the cell by no more than `rounding`, if symmetry will reduce the k-points.
void make_symmetry_exact(const Rounding& rounding, Deck& deck);

}  // namespace orthowave::detail
