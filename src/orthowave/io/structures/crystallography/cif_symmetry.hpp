#pragma once

#include "orthowave/io/structures/crystallography/asymmetric_unit.hpp"
#include "orthowave/io/structures/crystallography/cif_block.hpp"

namespace orthowave::detail {

/// expand_by_symmetry, with the operations that the block lists or else those of the group that it
/// names. The filled cell must have every symmetry that the block states.
std::vector<SiteProperties> fill_cif_cell(const CifBlock& block, Geometry& geometry,
                                          const std::vector<SiteProperties>& sites);

/// Warns if the atoms are not those of the block's formula. Hydrogen is often not located.
void compare_with_formula(const CifBlock& block, Geometry& geometry);

}  // namespace orthowave::detail
