#include "orthowave/io/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "orthowave/io/names.hpp"
#include "orthowave/io/report/html.hpp"
#include "orthowave/io/report/svg_plot.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/io/results/reaction.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave {
namespace {

using detail::html_figure;
using detail::html_section;
using detail::Plot;

std::string verdict_line(bool converged, const std::string& text) {
  return fmt::format("<p><span class=\"{}\">{}</span> {}</p>\n", converged ? "good" : "bad",
                     converged ? "Converged." : "Not converged.", detail::escaped(text));
}

std::string convergence_figures(
    const std::vector<std::pair<Method, const std::vector<Step>*>>& runs) {
  Plot by_evaluations{"applications of H", "residual", true};
  Plot by_time{"seconds", "residual", true};
  for (const auto& [method, history] : runs) {
    for (Plot* plot : {&by_evaluations, &by_time})
      plot->series.push_back({std::string(to_string(method))});
    for (const Step& step : *history) {
      by_evaluations.series.back().points.push_back({step.evaluations, step.residual});
      by_time.series.back().points.push_back({step.seconds, step.residual});
    }
  }
  return html_figure("Convergence by evaluations", svg_of(by_evaluations)) +
         html_figure("Convergence by time", svg_of(by_time));
}

std::string energy_figure(const GroundState& state) {
  std::vector<std::vector<std::string>> rows = {{"term", "hartree"}};
  const auto add = [&](const char* name, double value) {
    rows.push_back({name, fmt::format("{:.8f}", value)});
  };
  for (const auto& [name, term] : energy_term_names) {
    if (state.energy.*term != 0) add(name, state.energy.*term);
  }
  add("total", state.energy.total());
  if (state.fermi_level) add("Fermi level", *state.fermi_level);
  if (state.gap) rows.push_back({"gap", fmt::format("{:.3f}", *state.gap)});
  return html_figure("Energy", detail::html_table(rows));
}

std::string levels_figure(const GroundState& state) {
  const bool polarized = state.density.cols() == 2;
  const char* blocks = polarized ? "k-points of spin up, then of spin down" : "k-point";
  Plot plot{blocks, "eV", false, true, {{"filled"}, {"partly filled"}, {"empty"}}};
  double full = 0;
  for (const OrbitalBlock& block : state.blocks) {
    for (const double electrons : block.occupations) full = std::max(full, electrons);
  }
  double place = 0;
  for (const OrbitalBlock& block : state.blocks) {
    ++place;
    for (Eigen::Index j = 0; j < block.eigenvalues.size(); ++j) {
      const double share = block.occupations[j] / full;
      plot.series[share > 0.9   ? 0
                  : share > 0.1 ? 1
                                : 2]
          .points.push_back({place, block.eigenvalues[j] / units::electronvolt});
    }
  }
  return html_figure("Levels", svg_of(plot));
}

std::string surface_figure(const GroundState& state) {
  if (!state.surface) return "";
  const auto& [axis, potential, vacuum_levels] = *state.surface;
  const double height = state.structure.cell.height(axis) / units::angstrom;
  const auto count = static_cast<double>(potential.size());
  Plot plot{"Å across the slab", "eV above the filled levels", false, false, {{"planar average"}}};
  for (double plane = 0; const double value : potential)
    plot.series[0].points.push_back(
        {height * plane++ / count, (value - filled_up_to(state)) / units::electronvolt});
  if (!vacuum_levels) return html_figure("Potential", svg_of(plot));
  const Eigen::Array2d work = (vacuum_levels->array() - filled_up_to(state)) / units::electronvolt;
  return html_figure(
      fmt::format("Potential. Work functions: {:.2f} eV below, {:.2f} above", work[0], work[1]),
      svg_of(plot));
}

std::string state_figures(const GroundState& state) {
  const auto table = [](const char* name, const auto& rows) {
    return rows.empty() ? "" : html_figure(name, detail::html_table(rows));
  };
  return energy_figure(state) + levels_figure(state) +
         html_figure("Density", detail::density_slice_svg(state)) + surface_figure(state) +
         table("Charges", detail::population_rows(state)) +
         table("Hubbard shells", detail::hubbard_rows(state));
}

std::string closing_sections(const GroundState& state, const std::string& input) {
  std::string page = html_section("Ground state", state_figures(state));
  for (const std::string& note : state.notes) page += "<p>" + detail::escaped(note) + "</p>\n";
  return page + "<h2>Input</h2>\n<pre>" + detail::escaped(input) + "</pre>\n";
}

}  // namespace

std::string report_of(const GroundState& state, const std::string& title,
                      const std::string& input) {
  const std::string summary = fmt::format(
      "{} plane waves, {} orbitals; residual {:.1e} after {} evaluations and {:.2f} s.",
      state.plane_waves, state.orbitals, state.residual, state.evaluations, state.seconds.total());
  return detail::html_page(
      title,
      verdict_line(state.converged(), summary) +
          html_section("Convergence", convergence_figures({{state.method, &state.history}})) +
          closing_sections(state, input));
}

std::string report_of(const Relaxation& relaxation, const std::string& title,
                      const std::string& input) {
  Plot energies{"geometry", "millihartree above the last", false, false, {{"energy"}}};
  Plot forces{"geometry", "hartree/bohr", true, false, {{"largest free force"}}};
  double count = 0;
  for (const Frame& frame : relaxation.frames) {
    energies.series[0].points.push_back(
        {count, 1000 * (frame.energy - relaxation.frames.back().energy)});
    forces.series[0].points.push_back({count++, frame.largest_force});
  }
  Plot scan{"bohr or degrees", "eV above the first", false, false, {{"relaxed energy"}}};
  const std::vector<ScanStop>& stops = relaxation.state.journey.scan;
  for (const auto& [value, energy] : stops)
    scan.series[0].points.push_back({value, (energy - stops[0].energy) / units::electronvolt});
  const std::string summary =
      fmt::format("{} geometries; the largest free force is {:.1e} hartree/bohr.", count,
                  relaxation.frames.back().largest_force);
  return detail::html_page(
      title,
      verdict_line(relaxation.converged(), summary) +
          html_section("Relaxation", html_figure("Energy", svg_of(energies)) +
                                         html_figure("Force", svg_of(forces)) +
                                         (stops.empty() ? "" : html_figure("Scan", svg_of(scan)))) +
          closing_sections(relaxation.state, input));
}

std::string report_of(const ReactionPath& path, const std::string& title,
                      const std::string& input) {
  Plot profile{"image", "eV above the start", false, false, {{"energy"}}};
  for (double count = 0; const Frame& image : path.images)
    profile.series[0].points.push_back(
        {count++, (image.energy - path.images[0].energy) / units::electronvolt});
  return detail::html_page(title, verdict_line(path.converged(), detail::summary_of(path) + ".") +
                                      html_section("Path", html_figure("Energy", svg_of(profile))) +
                                      closing_sections(path.state, input));
}

std::string report_of(const Dynamics& run, const std::string& title, const std::string& input) {
  Plot energies{"fs", "millihartree above the start", false, false, {{"potential"}, {"conserved"}}};
  Plot conserved{"fs", "microhartree above the start", false, false, {{"conserved"}}};
  Plot temperatures{"fs", "kelvin", false, false, {{"temperature"}}};
  const std::vector<DynamicsStep>& steps = run.state.journey.dynamics;
  for (const DynamicsStep& step : steps) {
    const double time = step.time / units::femtosecond,
                 change = step.conserved - steps[0].conserved;
    energies.series[0].points.push_back({time, 1e3 * (step.energy - steps[0].energy)});
    energies.series[1].points.push_back({time, 1e3 * change});
    conserved.series[0].points.push_back({time, 1e6 * change});
    temperatures.series[0].points.push_back({time, step.temperature});
  }
  return detail::html_page(
      title, verdict_line(run.converged(), detail::summary_of(run) + ".") +
                 html_section("Dynamics", html_figure("Energies", svg_of(energies)) +
                                              html_figure("Conserved energy", svg_of(conserved)) +
                                              html_figure("Temperature", svg_of(temperatures))) +
                 closing_sections(run.state, input));
}

std::string report_of(const CutoffScan& scan, const std::string& title, const std::string& input) {
  Plot errors{
      "ecut in hartree", "hartree per atom", true, false, {{"distance from the last energy"}}};
  std::vector<std::vector<std::string>> rows = {
      {"ecut", "plane waves", "energy", "error per atom"}};
  for (const ScanPoint& point : scan.points) {
    errors.series[0].points.push_back({point.ecut, point.error});
    rows.push_back({fmt::format("{:g}", point.ecut), std::to_string(point.plane_waves),
                    fmt::format("{:.7f}", point.energy), fmt::format("{:.1e}", point.error)});
  }
  const std::string summary =
      scan.ecut ? fmt::format("ecut = {:g} hartree meets the accuracy.", *scan.ecut) : "";
  return detail::html_page(
      title, verdict_line(scan.ecut.has_value(), summary) +
                 html_section("Cutoff", html_figure("Error", svg_of(errors)) +
                                            html_figure("Runs", detail::html_table(rows))) +
                 closing_sections(scan.state, input));
}

std::string detail::report_of(const Reaction& reaction) {
  std::string body = verdict_line(reaction.converged(), "") + html_table(change_rows(reaction)) +
                     html_table(system_rows(reaction));
  for (const std::string& note : reaction.notes) body += "<p>" + escaped(note) + "</p>\n";
  for (const Reaction::System& system : reaction.systems)
    body += html_section(system.participant.name, state_figures(system.state));
  return html_page(reaction.equation, body);
}

std::string report_of(const Comparisons& comparisons) {
  std::string body = detail::html_table(detail::comparison_rows(comparisons));
  for (const auto& [name, comparison] : comparisons) {
    const auto& [scf, afbb] = comparison.methods;
    body += html_section(
        name + ": " + verdict_of(comparison),
        convergence_figures({{afbb.method, &afbb.history}, {scf.method, &scf.history}}) +
            state_figures(comparison.state));
  }
  return detail::html_page("AFBB beside SCF", body);
}

}  // namespace orthowave
