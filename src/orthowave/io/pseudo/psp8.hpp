#pragma once

#include "orthowave/io/text/lines.hpp"
#include "orthowave/pseudo/pseudopotential.hpp"

namespace orthowave::detail {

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
