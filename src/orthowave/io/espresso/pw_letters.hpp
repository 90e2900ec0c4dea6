// pw.x's names for points of the Brillouin zone. They go by ibrav and the given axes, where the
// standard ones go by the lattice and its sorted axes.
#pragma once

#include <map>
#include <string>

#include "orthowave/structure/cell.hpp"

namespace orthowave::detail {

/// In units of the reciprocal vectors, with G for Γ. Empty for a lattice that pw.x has none for.
std::map<std::string, Vector3> pw_letters(int ibrav, const Cell& cell);

}  // namespace orthowave::detail
