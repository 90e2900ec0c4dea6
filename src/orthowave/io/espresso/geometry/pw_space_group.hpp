// pw.x's space_group, and ATOMIC_POSITIONS crystal_sg.
#pragma once

#include "orthowave/io/espresso/geometry/pw_structure.hpp"

namespace orthowave::detail {

struct PwSpaceGroup {
  NamelistValue number;
  int hall = 0;                     ///< the number of its setting
  int ibrav = 0;                    ///< of the primitive cell
  bool has_hexagonal_axes = false;  ///< for the coordinates in a rhombohedral cell

  /// Replaces the atoms of `cards` by all those of the primitive cell.
  PwCell fill_cell(const std::array<double, 6>& celldm, PwCards& cards) const;
};

std::optional<PwSpaceGroup> read_pw_space_group(Namelists& namelists, const PwCards& cards,
                                                const std::string& file);

}  // namespace orthowave::detail
