// One parser for each layout. None of them solves the pseudo-atom.
#pragma once

#include "orthowave/io/detail/lines.hpp"
#include "orthowave/pseudo/pseudopotential.hpp"

namespace orthowave::detail {

bool looks_like_cp2k(std::string_view text);
/// An `element` of 0 and an empty `name` match any entry; just one entry must match.
Pseudopotential parse_cp2k(std::string_view text, std::string_view file, int element,
                           std::string_view name);

bool looks_like_abinit(std::string_view text);
Pseudopotential parse_abinit(std::string_view text, std::string_view file);

/// The first three lines of every ABINIT file.
struct AbinitHeader {
  int element = 0;
  double valence = 0;
  int format = 0;  ///< pspcod
  int max_l = 0;
  Words third_line = {};
};
Pseudopotential parse_psp8(Lines& lines, const AbinitHeader& header);

Pseudopotential parse_upf(std::string_view text, std::string_view file);

/// Sets the local part from the whole potential V(r) on a mesh, as `tabulated` takes it.
void set_local_potential(Pseudopotential& pseudo, const Eigen::ArrayXd& radius,
                         const Eigen::ArrayXd& spacing, const Eigen::ArrayXd& potential);

}  // namespace orthowave::detail
