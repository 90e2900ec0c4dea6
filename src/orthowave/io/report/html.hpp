// Pieces of an HTML page. Every argument named `text` is escaped, so users' words stay words.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace orthowave::detail {

std::string escaped(std::string_view text);

/// The first row is the header.
std::string html_table(const std::vector<std::vector<std::string>>& text);
std::string html_figure(std::string_view text, std::string_view markup);
/// A heading, and figures that flow side by side.
std::string html_section(std::string_view text, std::string_view figures);
/// A whole page, which needs no other file and runs no script.
std::string html_page(std::string_view text, std::string_view body);

}  // namespace orthowave::detail
