#pragma once

#include "orthowave/io/espresso/namelist.hpp"

namespace orthowave::detail {

/// Refuses by name every keyword left in `namelists` that could change the result. Returns those
/// that only steer pw.x's own solver, for a note.
std::vector<std::string> check_unused_pw_keywords(const Namelists& namelists);

}  // namespace orthowave::detail
