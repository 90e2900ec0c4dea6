// The tags and values of a CIF, by gemmi. Its source is compiled as C++17, since Clang refuses the
// parser of gemmi 0.5 as C++20.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace orthowave::detail {

/// The values of each tag in a block, without quotes. One that is unknown or omitted is empty.
using CifColumns = std::map<std::string, std::vector<std::string>>;

/// Throws a std::exception for bad syntax.
std::vector<CifColumns> parse_cif_blocks(std::string_view text, const std::string& file);

}  // namespace orthowave::detail
