// Densities of states, from Gaussians or from tetrahedra.
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/basis/sphere.hpp"
#include "orthowave/ground_state/bands.hpp"
#include "orthowave/ground_state/objective/smearing.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {
namespace {

using Eigen::Index;

/// The share of a tetrahedron in which a linear function with these ascending corners is below x
/// (Blöchl, Jepsen and Andersen, Phys. Rev. B 49, 16223, appendix A).
double share_below(const std::array<double, 4>& e, double x) {
  if (x <= e[0]) return 0;
  if (x >= e[3]) return 1;
  if (x <= e[1]) return std::pow(x - e[0], 3) / ((e[1] - e[0]) * (e[2] - e[0]) * (e[3] - e[0]));
  if (x >= e[2]) return 1 - std::pow(e[3] - x, 3) / ((e[3] - e[0]) * (e[3] - e[1]) * (e[3] - e[2]));
  const double low = e[1] - e[0], rise = x - e[1];
  const double bend = (e[2] - e[0] + e[3] - e[1]) / ((e[2] - e[1]) * (e[3] - e[1]));
  return (low * low + 3 * low * rise + 3 * rise * rise - bend * rise * rise * rise) /
         ((e[2] - e[0]) * (e[3] - e[0]));
}

/// The regular grid that these points make with their opposites.
struct RegularGrid {
  explicit RegularGrid(const std::vector<KPoint>& given) {
    const auto grid = detail::grid_of(given);
    if (grid) points = kpoint_grid(divisions = grid->divisions, grid->shift);
    if (points.size() < 2)
      throw InputError("tetrahedra need a regular grid of k-points: give one with --kpoints");
  }

  /// The corners of the six tetrahedra in each box, around its shortest diagonal.
  std::vector<std::array<std::size_t, 4>> tetrahedra(const Cell& cell) const {
    const auto length = [&](const Miller& d) {
      return (cell.reciprocal() * detail::as_vector(d).cwiseQuotient(detail::as_vector(divisions)))
          .norm();
    };
    Miller diagonal = {1, 1, 1};
    for (const Miller& other : {Miller{-1, 1, 1}, Miller{1, -1, 1}, Miller{1, 1, -1}}) {
      if (length(other) < length(diagonal)) diagonal = other;
    }
    std::vector<std::array<std::size_t, 4>> all;
    for (int n = 0; n < std::ssize(points); ++n) {
      Miller order = {0, 1, 2};
      do {
        Miller at = {n / divisions[2] / divisions[1], n / divisions[2] % divisions[1],
                     n % divisions[2]};
        auto& corners = all.emplace_back(std::array<std::size_t, 4>{static_cast<std::size_t>(n)});
        for (int step = 0; step < 3; ++step) {
          const int axis = order[step];
          at[axis] = (at[axis] + diagonal[axis] + divisions[axis]) % divisions[axis];
          corners[step + 1] = (at[0] * divisions[1] + at[1]) * divisions[2] + at[2];
        }
      } while (std::next_permutation(order.begin(), order.end()));
    }
    return all;
  }

  std::array<int, 3> divisions{};
  std::vector<KPoint> points;
};

/// No states yet, at energies from `margin` below the lowest level to as much above the highest.
DensityOfStates blank_density(const Bands& bands, double margin, int points) {
  if (!(margin > 0) || points < 2)
    throw InputError("a density of states needs width > 0 and 2 or more points");
  double low = std::numeric_limits<double>::max();
  double high = -low;
  for (const Eigen::MatrixXd& levels : bands.levels) {
    for (const double level : levels.reshaped()) {
      low = std::min(low, level - margin);
      high = std::max(high, level + margin);
    }
  }
  return {Eigen::ArrayXd::LinSpaced(points, low, high),
          Eigen::ArrayXXd::Zero(points, std::ssize(bands.levels))};
}

}  // namespace

DensityOfStates density_of_states(const Bands& bands, double capacity, double width, int points) {
  DensityOfStates dos = blank_density(bands, 5 * width, points);
  // Samples of a Gaussian sum to its area only if they are close. Else each is its step's mean.
  const double step = (dos.energies[1] - dos.energies[0]) / width;
  const auto peak = [step](double x) {
    return step <= 1 ? detail::occupation_slope(Smearing::gaussian, x)
                     : (std::erf(x + step / 2) - std::erf(x - step / 2)) / (2 * step);
  };
  for (Index spin = 0; spin < dos.states.cols(); ++spin) {
    const Eigen::MatrixXd& levels = bands.levels[spin];
    for (Index i = 0; i < levels.size(); ++i) {
      const double weight = capacity * bands.kpoints[i / levels.rows()].weight / width;
      dos.states.col(spin) += weight * ((dos.energies - levels(i)) / width).unaryExpr(peak);
    }
  }
  return dos;
}

DensityOfStates tetrahedron_density(const Bands& bands, const std::vector<KPoint>& grid,
                                    const Structure& structure, double capacity, int points) {
  const RegularGrid regular(grid);
  const auto sources =
      detail::sources_of(regular.points, bands.kpoints, detail::near_symmetry(structure));
  if (!std::ranges::all_of(sources, [](const auto& source) { return source.has_value(); }))
    throw InputError("the bands lack some points of the grid");
  const auto tetrahedra = regular.tetrahedra(structure.cell);

  DensityOfStates dos = blank_density(bands, 0.01, points);
  const double step = dos.energies[1] - dos.energies[0];
  const double weight = capacity / (step * static_cast<double>(tetrahedra.size()));
  const auto bin_of = [&](double energy) { return std::lround((energy - dos.energies[0]) / step); };
  for (Index spin = 0; spin < dos.states.cols(); ++spin) {
    for (const auto& corners : tetrahedra) {
      for (Index band = 0; band < bands.levels[spin].rows(); ++band) {
        std::array<double, 4> e{};
        for (int i = 0; i < 4; ++i) e[i] = bands.levels[spin](band, sources[corners[i]]->index);
        std::ranges::sort(e);
        double below = 0;
        for (Index bin = bin_of(e[0]), last = bin_of(e[3]); bin <= last; ++bin) {
          const double share = bin == last ? 1 : share_below(e, dos.energies[bin] + step / 2);
          dos.states(bin, spin) += weight * (share - std::exchange(below, share));
        }
      }
    }
  }
  return dos;
}

}  // namespace orthowave
