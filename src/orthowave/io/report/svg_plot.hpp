// A small chart as inline SVG.
#pragma once

#include <array>
#include <string>
#include <utility>
#include <vector>

namespace orthowave::detail {

struct Series {
  std::string name;
  std::vector<std::array<double, 2>> points = {};
  std::vector<std::size_t> breaks = {};  ///< the points, in order, at which a new line begins
  std::vector<double> weights =
      {};  ///< if any, each point gets a disc with this share of the full area
};

struct Plot {
  std::string x_label;
  std::string y_label;
  bool logarithmic = false;  ///< in y; points that are not positive are left out
  bool as_levels = false;    ///< draws a dash for each point, and no line
  std::vector<Series> series = {};
  std::vector<std::pair<double, std::string>> x_names = {};  ///< if any, in place of numbers
};

std::string svg_of(Plot plot);

}  // namespace orthowave::detail
