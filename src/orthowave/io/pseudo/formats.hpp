// The formats of pseudopotential files. Each is defined in a source of its own, and listed here.
#pragma once

#include <array>

#include "orthowave/io/text/lines.hpp"
#include "orthowave/pseudo/pseudopotential.hpp"

namespace orthowave::detail {

/// Which entry of a table of many is wanted. An element of 0 and an empty name match any.
struct PseudoEntry {
  int element = 0;
  std::string_view name = {};
};

struct PseudoFormat {
  bool (*recognizes)(std::string_view text);
  /// It does not solve the pseudo-atom.
  Pseudopotential (*parse)(std::string_view text, std::string_view file, PseudoEntry entry);
  bool has_named_entries = false;
};

extern const PseudoFormat cp2k_format, upf_format, rrkj3_format, vanderbilt_format, abinit_format;

/// In the order in which they are tried.
inline constexpr std::array pseudo_formats = {&cp2k_format, &upf_format, &rrkj3_format,
                                              &vanderbilt_format, &abinit_format};

/// Sets the local part from the whole potential V(r) on a mesh, as `tabulated` takes it.
void set_local_potential(Pseudopotential& pseudo, const Eigen::ArrayXd& radius,
                         const Eigen::ArrayXd& spacing, const Eigen::ArrayXd& potential);

/// The first three lines of every ABINIT file.
struct AbinitHeader {
  int element = 0;
  double valence = 0;
  int format = 0;  ///< pspcod
  int max_l = 0;
  Words third_line = {};
};

/// What follows the header in format 8.
Pseudopotential parse_psp8(Lines& lines, const AbinitHeader& header);

}  // namespace orthowave::detail
