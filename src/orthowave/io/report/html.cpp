#include "orthowave/io/report/html.hpp"

#include <fmt/format.h>

namespace orthowave::detail {
namespace {

constexpr std::string_view page_style = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 1180px; margin: 1.5em auto; padding: 0 1em; }
h1 { font-size: 1.5em; margin-bottom: .2em; overflow-wrap: anywhere; }
h2 { font-size: 1.1em; border-bottom: 1px solid #d5dae1; padding-bottom: .2em; }
section { display: flex; flex-wrap: wrap; gap: 1em 2em; align-items: flex-start; }
figure { margin: 0; max-width: 100%; overflow-x: auto; }
figcaption { color: #556070; font-size: .9em; margin-bottom: .3em; }
.table { max-width: 100%; overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
td, th { padding: .15em .6em; text-align: right; border-bottom: 1px solid #e8ebef; }
td:first-child, th:first-child { text-align: left; padding-left: 0; }
svg text { font-size: 12px; fill: #1c2430; }
pre { background: #f4f6f8; padding: .8em; overflow-x: auto; }
.good { color: #17703a; } .bad { color: #b3261e; font-weight: bold; }
)";

}  // namespace

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char c : text) {
    const bool special = std::string_view("&<>\"'").find(c) != std::string_view::npos;
    safe += special ? fmt::format("&#{};", int{c}) : std::string(1, c);
  }
  return safe;
}

std::string html_table(const std::vector<std::vector<std::string>>& text) {
  std::string table = "<div class=\"table\"><table>";
  for (const auto& row : text) {
    table += "<tr>";
    for (const std::string& cell : row)
      table += fmt::format("<{0}>{1}</{0}>", &row == text.data() ? "th" : "td", escaped(cell));
    table += "</tr>\n";
  }
  return table + "</table></div>";
}

std::string html_figure(std::string_view text, std::string_view markup) {
  return fmt::format("<figure><figcaption>{}</figcaption>\n{}</figure>\n", escaped(text), markup);
}

std::string html_section(std::string_view text, std::string_view figures) {
  return fmt::format("<h2>{}</h2>\n<section>\n{}</section>\n", escaped(text), figures);
}

std::string html_page(std::string_view text, std::string_view body) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<title>{0}</title><style>{1}</style></head>\n<body><h1>{0}</h1>\n{2}</body></html>\n",
      escaped(text), page_style, body);
}

}  // namespace orthowave::detail
