// The named points of a Brillouin zone, after Setyawan and Curtarolo, Comput. Mater. Sci. 49, 299.
#pragma once

#include <map>
#include <string>

#include "orthowave/structure/cell.hpp"

namespace orthowave::detail {

struct NamedPoints {
  std::map<std::string, Vector3>
      points;        ///< in units of the given cell's reciprocal vectors; Γ is G
  std::string path;  ///< the standard one: names, with | for a jump
};

/// For any choice of the cell's vectors. Base-centred monoclinic and triclinic lattices get the
/// centres of the faces, edges and corners of the reduced reciprocal cell.
NamedPoints named_points(const Cell& cell);

}  // namespace orthowave::detail
