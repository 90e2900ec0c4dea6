// A small chart as inline SVG.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace orthowave::detail {

struct Series {
  std::string name;
  std::vector<std::array<double, 2>> points = {};
};

struct Plot {
  std::string x_label;
  std::string y_label;
  bool logarithmic = false;  ///< in y; points that are not positive are left out
  bool as_levels = false;    ///< draws a dash for each point, and no line
  std::vector<Series> series = {};
};

std::string svg_of(Plot plot);

}  // namespace orthowave::detail
