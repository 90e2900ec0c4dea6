// The page of a molecule's vibrations: its spectrum, its modes and its thermochemistry.
#include <fmt/format.h>

#include "orthowave/io/report.hpp"
#include "orthowave/io/report/html.hpp"
#include "orthowave/io/report/svg_plot.hpp"

namespace orthowave {
namespace {

constexpr double line_half_width = 15;  // 1/cm

/// A Lorentzian for each mode, as high as its intensity, or else all equally high.
detail::Plot spectrum_of(const Vibrations& vibrations) {
  const Eigen::ArrayXd lines = vibrations.frequencies;
  const bool is_infrared = vibrations.intensities.size() > 0;
  const Eigen::ArrayXd heights =
      is_infrared ? Eigen::ArrayXd(vibrations.intensities) : Eigen::ArrayXd::Ones(lines.size());
  detail::Series series{""};
  const double first = std::min(0.0, lines.minCoeff() - 100),
               last = 1.05 * std::abs(lines.maxCoeff()) + 100;
  for (const double x : Eigen::ArrayXd::LinSpaced(1200, first, last).eval())
    series.points.push_back({x, (heights / (1 + ((lines - x) / line_half_width).square())).sum()});
  return {.x_label = "1/cm", .y_label = is_infrared ? "km/mol" : "modes", .series = {series}};
}

}  // namespace

std::string report_of(const Vibrations& vibrations, const std::string& title) {
  using detail::html_figure, detail::html_table;
  std::vector<std::vector<std::string>> modes = {{"Mode", "1/cm", "km/mol"}},
                                        figures = {{"Quantity", "Hartree"}};
  for (Eigen::Index n = 0; n < vibrations.frequencies.size(); ++n) {
    modes.push_back({std::to_string(n + 1), fmt::format("{:.1f}", vibrations.frequencies[n]),
                     vibrations.intensities.size() > 0
                         ? fmt::format("{:.2f}", vibrations.intensities[n])
                         : ""});
  }
  const auto add = [&](const std::string& name, double value) {
    figures.push_back({name, fmt::format("{:.6f}", value)});
  };
  add("Energy", vibrations.energy);
  add("Zero-point energy", vibrations.zero_point_energy);
  if (const auto& gas = vibrations.gas) {
    add(fmt::format("Enthalpy at {:g} K", gas->temperature), gas->enthalpy);
    add(fmt::format("Free energy at {:g} K and {:g} Pa", gas->temperature, gas->pressure),
        gas->free_energy);
  }
  std::string body;
  if (vibrations.frequencies.size() > 0)
    body = html_figure("Spectrum", svg_of(spectrum_of(vibrations))) +
           html_figure("Modes", html_table(modes));
  body += html_figure(vibrations.converged() ? "Energies" : "Not converged", html_table(figures));
  std::vector<std::vector<std::string>> notes = {{"Notes"}};
  for (const std::string& note : vibrations.notes) notes.push_back({note});
  return detail::html_page(title, detail::html_section("Vibrations", body) +
                                      (notes.size() > 1 ? html_table(notes) : ""));
}

}  // namespace orthowave
