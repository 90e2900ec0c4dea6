// Pieces of an HTML page. Every argument named `text` is escaped, so users' words stay words.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave::detail {

std::string escaped(std::string_view text);

/// The first row is the header.
std::string html_table(const std::vector<std::vector<std::string>>& text);
std::string html_figure(std::string_view text, std::string_view markup);
/// A heading, and figures that flow side by side.
std::string html_section(std::string_view text, std::string_view figures);
/// A whole page, which needs no other file and runs no script.
std::string html_page(std::string_view text, std::string_view body);

/// `pixels` go row by row from the top.
std::string png_data_url(int width, const std::vector<std::array<unsigned char, 3>>& pixels);

/// Inline SVG. Atoms fade with their distance from the plane.
std::string density_slice_svg(const GroundState& state);

}  // namespace orthowave::detail
