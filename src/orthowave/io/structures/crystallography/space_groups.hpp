// Space groups as crystallographic files give them: by operations, a name or a number. The tables
// are gemmi's. Errors are InputErrors without a place.
#pragma once

#include <gemmi/symmetry.hpp>

#include "orthowave/structure/structure.hpp"

namespace orthowave::detail {

struct SiteOperation {
  gemmi::Op op = gemmi::Op::identity();
  int time_sign = 0;  ///< −1 reverses moments, +1 does not, and 0 is of an ordinary group

  Matrix3 rotation() const;
};

/// The identity comes first.
using SiteOperations = std::vector<SiteOperation>;

/// From "-x, y+1/2, 0.25-z", or with a fourth entry for time, "x,y,z,-1".
SiteOperation parse_operation(std::string_view text);

/// All products of an operation and a centring, without repeats. They must be a group that fits.
SiteOperations checked_group(const SiteOperations& listed, SiteOperations centrings,
                             const Cell& cell);

SiteOperations operations_in(const gemmi::GroupOps& group);

/// The settings that a name or a number may stand for, the standard one first. Names may be short,
/// full, compact or old, and may end in a choice of origin or axes. Empty if it is not known.
std::vector<const gemmi::SpaceGroup*> settings_named(std::string_view name);

/// Those of them whose rotations the cell has. There must be one.
std::vector<const gemmi::SpaceGroup*> settings_that_fit(std::string_view name, const Cell& cell);

/// Whether a cell that `used` has filled has at least the symmetry that its file states.
bool has_stated_group(Structure filled, const SiteOperations& used,
                      const gemmi::SpaceGroup& stated);

}  // namespace orthowave::detail
