// An RGB picture as a PNG inside a data: URL.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace orthowave::detail {

/// `pixels` go row by row from the top.
std::string png_data_url(int width, const std::vector<std::array<unsigned char, 3>>& pixels);

}  // namespace orthowave::detail
