// Pages of a band structure and of a density of states, in eV above the highest filled level.
#include "orthowave/io/report.hpp"
#include "orthowave/io/report/html.hpp"
#include "orthowave/io/report/svg_plot.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave {
namespace {

constexpr const char* above_filling = "eV above the filled levels";

std::string name_of_spin(Eigen::Index spin, Eigen::Index spins) {
  return spins == 1 ? "" : spin == 0 ? "spin up" : "spin down";
}

std::string page_of(const std::string& title, bool converged, const std::string& caption,
                    const detail::Plot& plot, const std::string& parts) {
  return detail::html_page(
      title, detail::html_figure(converged ? caption : "Not converged. " + caption, svg_of(plot)) +
                 (parts.empty() ? "" : detail::html_section("Projections", parts)));
}

/// The projections by their element and shell, such as "Ni 3d".
template <class Projection>
auto by_kind(const std::vector<Projection>& projections, const Structure& structure) {
  std::map<std::string, std::vector<const Projection*>> kinds;
  for (const Projection& one : projections)
    kinds[species_name(structure.atoms.at(one.atom).species()) + " " + one.shell].push_back(&one);
  return kinds;
}

/// `plot` has a series for each spin.
std::string fat_band_figures(const Bands& bands, const Structure& structure, detail::Plot plot) {
  std::string figures;
  for (const auto& [name, members] : by_kind(bands.projections, structure)) {
    for (std::size_t spin = 0; spin < plot.series.size(); ++spin) {
      Eigen::MatrixXd sum = 0 * bands.levels[spin].transpose();
      for (const BandProjection* one : members) sum += one->weights[spin].transpose();
      plot.series[spin].weights.assign(sum.data(), sum.data() + sum.size());
    }
    figures += detail::html_figure(name, svg_of(plot));
  }
  return figures;
}

std::string density_figures(const DensityOfStates& dos, const Structure& structure,
                            detail::Plot plot) {
  std::string figures;
  for (const auto& [name, members] : by_kind(dos.projections, structure)) {
    Eigen::ArrayXXd sum = 0 * dos.states;
    for (const ProjectedDensity* one : members) sum += one->states * units::electronvolt;
    for (Eigen::Index i = 0; i < sum.size(); ++i)
      plot.series[i / sum.rows()].points[i % sum.rows()][1] = sum(i);
    figures += detail::html_figure(name, svg_of(plot));
  }
  return figures;
}

}  // namespace

std::string report_of(const Bands& bands, const BandPath& path, const GroundState& state,
                      const std::string& title) {
  detail::Plot plot{"", above_filling};
  const auto is_jump = [&](std::size_t i) {
    return i > 0 && path.distances[i] == path.distances[i - 1];
  };
  for (std::size_t i = 0; i < path.labels.size(); ++i) {
    const std::string name = path.labels[i] == "G" ? "Γ" : path.labels[i];
    if (name.empty()) continue;
    if (is_jump(i) && !path.labels[i - 1].empty()) {
      plot.x_names.back().second += "|" + name;
    } else {
      plot.x_names.emplace_back(path.distances[i], name);
    }
  }
  const double zero = filled_up_to(state);
  for (const Eigen::MatrixXd& levels : bands.levels) {
    detail::Series series{name_of_spin(std::ssize(plot.series), std::ssize(bands.levels))};
    for (Eigen::Index band = 0; band < levels.rows(); ++band) {
      for (Eigen::Index i = 0; i < levels.cols(); ++i) {
        if (i == 0 || is_jump(i)) series.breaks.push_back(series.points.size());
        series.points.push_back(
            {path.distances[i], (levels(band, i) - zero) / units::electronvolt});
      }
    }
    plot.series.push_back(std::move(series));
  }
  return page_of(title, bands.converged, "Bands. " + detail::gap_sentence(bands, path, state), plot,
                 fat_band_figures(bands, state.structure, plot));
}

std::string report_of(const DensityOfStates& dos, const GroundState& state,
                      const std::string& title) {
  detail::Plot plot{above_filling, "states per eV"};
  const double zero = filled_up_to(state);
  for (Eigen::Index spin = 0; spin < dos.states.cols(); ++spin) {
    plot.series.push_back({name_of_spin(spin, dos.states.cols())});
    for (Eigen::Index i = 0; i < dos.energies.size(); ++i)
      plot.series.back().points.push_back({(dos.energies[i] - zero) / units::electronvolt,
                                           dos.states(i, spin) * units::electronvolt});
  }
  return page_of(title, state.converged(), "Density of states", plot,
                 density_figures(dos, state.structure, plot));
}

}  // namespace orthowave
