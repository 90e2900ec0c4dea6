#pragma once

#include "orthowave/io/espresso/namelist.hpp"

namespace orthowave::detail {

/// Refuses by name every keyword left in `namelists` that could change the result. Notes the
/// others, but for those of pw.x's files and printing.
void account_for_pw_keywords(const Namelists& namelists, std::vector<std::string>& notes);

}  // namespace orthowave::detail
