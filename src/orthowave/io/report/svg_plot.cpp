#include "orthowave/io/report/svg_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "orthowave/io/report/html.hpp"

namespace orthowave::detail {
namespace {

constexpr double plot_width = 360;
constexpr double plot_height = 270;
constexpr double plot_left = 58;
constexpr double plot_right = plot_width - 14;
constexpr double plot_top = 22;
constexpr double plot_bottom = plot_height - 40;
constexpr std::array plot_colours = {"#0b6bcb", "#d9600a", "#6b7280", "#17703a",
                                     "#a21caf", "#b91c1c", "#0e7490", "#854d0e"};

/// A range that ends on round ticks.
struct Axis {
  Axis(const Plot& plot, int coordinate, double least_step) {
    for (const Series& series : plot.series) {
      for (const auto& point : series.points) {
        low = std::min(low, point[coordinate]);
        high = std::max(high, point[coordinate]);
      }
    }
    if (low > high) low = high = 0;
    if (plot.as_levels && coordinate == 0) {
      low -= 0.5;
      high += 0.5;
    }
    const double rough = std::max(high > low ? (high - low) / 6 : 1, least_step);
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    step = decade * (rough <= decade ? 1 : rough <= 2 * decade ? 2 : rough <= 5 * decade ? 5 : 10);
    low = std::floor(low / step) * step;
    ticks = std::max(1, static_cast<int>(std::ceil((high - low) / step)));
  }

  double tick(int i) const { return std::round(low / step + i) * step + 0.0; }
  double share(double value) const { return (value - low) / (ticks * step); }

  double low = std::numeric_limits<double>::max();
  double high = -low;
  double step = 1;
  int ticks = 1;
};

std::string svg_label(double x, double y, const char* anchor, const std::string& text,
                      const std::string& more = {}) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" {}>{}</text>)", x, y, anchor,
                     more, escaped(text));
}

}  // namespace

std::string svg_of(Plot plot) {
  for (Series& series : plot.series) {
    for (auto& point : series.points) point[1] = plot.logarithmic ? std::log10(point[1]) : point[1];
    std::erase_if(series.points,
                  [](const auto& point) { return !std::isfinite(point[0] + point[1]); });
  }
  const Axis across(plot, 0, plot.as_levels ? 1 : 1e-12);
  const Axis up(plot, 1, plot.logarithmic ? 1 : 1e-12);
  const auto x_of = [&](double x) {
    return plot_left + across.share(x) * (plot_right - plot_left);
  };
  const auto y_of = [&](double y) { return plot_bottom + up.share(y) * (plot_top - plot_bottom); };

  std::string svg =
      fmt::format(R"(<svg width="{}" height="{}" role="img">)", plot_width, plot_height);
  std::string grid;
  const bool is_named = !plot.x_names.empty();
  for (int i = 0; i <= across.ticks && !is_named; ++i)
    plot.x_names.emplace_back(across.tick(i), fmt::format("{:g}", across.tick(i)));
  for (const auto& [x, name] : plot.x_names) {
    grid += fmt::format("M{:.1f} {}V{}", x_of(x), plot_top, plot_bottom);
    svg += svg_label(x_of(x), plot_bottom + 15, "middle", name);
  }
  for (int i = 0; i <= up.ticks; ++i) {
    grid += fmt::format("M{} {:.1f}H{}", plot_left, y_of(up.tick(i)), plot_right);
    svg += svg_label(plot_left - 5, y_of(up.tick(i)) + 4, "end",
                     fmt::format("{}{:g}", plot.logarithmic ? "1e" : "", up.tick(i)));
  }
  svg += fmt::format(R"(<path d="{}" stroke="#e3e7ec"/>)", grid);
  svg += svg_label((plot_left + plot_right) / 2, plot_height - 6, "middle", plot.x_label);
  svg += svg_label(-(plot_top + plot_bottom) / 2, 12, "middle", plot.y_label,
                   "transform=\"rotate(-90)\"");

  const double dash = std::clamp(0.8 * (x_of(1) - x_of(0)), 2.0, 70.0);
  double legend = plot_left;
  for (std::size_t s = 0; s < plot.series.size(); ++s) {
    const char* colour = plot_colours[s % plot_colours.size()];
    std::string path;
    for (std::size_t i = 0; i < plot.series[s].points.size(); ++i) {
      const auto [x, y] = plot.series[s].points[i];
      const bool begins = i == 0 || std::ranges::binary_search(plot.series[s].breaks, i);
      path += plot.as_levels
                  ? fmt::format("M{:.1f} {:.1f}h{:.1f}", x_of(x) - dash / 2, y_of(y), dash)
                  : fmt::format("{}{:.1f} {:.1f}h0", begins ? 'M' : 'L', x_of(x), y_of(y));
    }
    const std::vector<double>& weights = plot.series[s].weights;
    svg += fmt::format(
        R"(<path d="{}" fill="none" stroke="{}" stroke-width="{}" stroke-linecap="round"/>)", path,
        colour,
        !weights.empty() ? 0.3
        : plot.as_levels ? 1.2
                         : 2);
    for (std::size_t i = 0; i < std::min(weights.size(), plot.series[s].points.size()); ++i) {
      const auto [x, y] = plot.series[s].points[i];
      if (weights[i] > 0.01)
        svg +=
            fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{:.1f}" fill="{}" opacity="0.6"/>)",
                        x_of(x), y_of(y), 4 * std::sqrt(weights[i]), colour);
    }
    if (path.empty()) continue;
    svg += svg_label(legend, 13, "start", plot.series[s].name,
                     fmt::format(R"(style="fill:{};font-weight:bold")", colour));
    legend += 16 + 7.0 * static_cast<double>(plot.series[s].name.size());
  }
  return svg + "</svg>\n";
}

}  // namespace orthowave::detail
