// Densities of states, from Gaussians or from tetrahedra.
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "orthowave/basis/tetrahedra.hpp"
#include "orthowave/energy/traits.hpp"
#include "orthowave/ground_state/bands.hpp"
#include "orthowave/ground_state/objective/filling.hpp"
#include "orthowave/ground_state/objective/smearing.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {
namespace {

using Eigen::Index;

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
  DensityOfStates dos{Eigen::ArrayXd::LinSpaced(points, low, high),
                      Eigen::ArrayXXd::Zero(points, std::ssize(bands.levels))};
  for (const BandProjection& projection : bands.projections)
    dos.projections.push_back({projection.atom, projection.shell, dos.states,
                               Eigen::ArrayXXd::Zero(points, std::ssize(projection.spins))});
  return dos;
}

/// Each column of the projected densities that has states of this spin, with the levels' weights in
/// it.
std::vector<std::pair<double*, const Eigen::MatrixXd*>> projected_columns(const Bands& bands,
                                                                          Index spin,
                                                                          DensityOfStates& dos) {
  std::vector<std::pair<double*, const Eigen::MatrixXd*>> columns;
  for (std::size_t p = 0; ProjectedDensity & density : dos.projections) {
    const BandProjection& projection = bands.projections[p++];
    columns.emplace_back(&density.states(0, spin), &projection.weights[spin]);
    for (Index axis = 0; axis < density.spins.cols(); ++axis)
      columns.emplace_back(&density.spins(0, axis), &projection.spins[axis]);
  }
  return columns;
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
    const auto projected = projected_columns(bands, spin, dos);
    for (Index i = 0; i < levels.size(); ++i) {
      const double weight = capacity * bands.kpoints[i / levels.rows()].weight / width;
      const Eigen::ArrayXd states = weight * ((dos.energies - levels(i)) / width).unaryExpr(peak);
      dos.states.col(spin) += states;
      for (const auto& [column, weights] : projected)
        Eigen::ArrayXd::Map(column, points) += (*weights)(i)*states;
    }
  }
  return dos;
}

DensityOfStates tetrahedron_density(const Bands& bands, const std::vector<KPoint>& grid,
                                    const Structure& structure, double capacity, int points) {
  const detail::Tetrahedra tetrahedra(detail::TetrahedronKind::linear, structure.cell, grid,
                                      bands.kpoints, detail::near_symmetry(structure));

  DensityOfStates dos = blank_density(bands, 0.01, points);
  const double step = dos.energies[1] - dos.energies[0];
  const double weight = capacity / (step * static_cast<double>(tetrahedra.size()));
  const auto bin_of = [&](double energy) { return std::lround((energy - dos.energies[0]) / step); };
  for (Index spin = 0; spin < dos.states.cols(); ++spin) {
    const Eigen::MatrixXd& levels = bands.levels[spin];
    const auto projected = projected_columns(bands, spin, dos);
    for (Index t = 0; t < tetrahedra.size(); ++t) {
      const Eigen::Array4i points_of_one = tetrahedra.points(t);
      for (Index band = 0; band < levels.rows(); ++band) {
        Eigen::Array4i corners = points_of_one;
        std::sort(corners.data(), corners.data() + 4,
                  [&](int a, int b) { return levels(band, a) < levels(band, b); });
        const Eigen::Array4d e = levels.row(band)(corners);
        Eigen::Array4d below = Eigen::Array4d::Zero();
        for (Index bin = bin_of(e[0]), last = bin_of(e[3]); bin <= last; ++bin) {
          const Eigen::Array4d shares =
              detail::corner_weights(e, bin == last ? HUGE_VAL : dos.energies[bin] + step / 2);
          const Eigen::Vector4d states = weight * (shares - std::exchange(below, shares));
          dos.states(bin, spin) += states.sum();
          for (const auto& [column, weights] : projected)
            column[bin] += states.dot(weights->row(band)(corners));
        }
      }
    }
  }
  return dos;
}

void fill_levels(const Calculation& calculation, const Bands& bands,
                 const std::vector<KPoint>& zone, GroundState& state) {
  const detail::Filling filling(calculation);
  const double capacity = bands.levels.size() == 2 ? 1 : filling.capacity;
  double total = 0;
  for (const KPoint& point : bands.kpoints) total += point.weight;
  const auto fermi_level = [&](std::span<const Eigen::MatrixXd> spins, double electrons) {
    std::vector<detail::WeightedLevels> weighted;
    detail::BlockValues levels;
    for (const Eigen::MatrixXd& of_spin : spins) {
      for (Index k = 0; k < of_spin.cols(); ++k)
        weighted.push_back(
            {levels.emplace_back(of_spin.col(k)), capacity * bands.kpoints[k].weight / total});
    }
    if (electrons > capacity * static_cast<double>(spins[0].rows() * std::ssize(spins)) + 1e-9)
      throw InputError("there are too few bands to hold the electrons");
    const auto kind = detail::tetrahedra_of(calculation.electrons.smearing);
    if (!kind) return detail::fermi_level(filling.smearing, filling.width, weighted, electrons);
    return detail::TetrahedronWeights(*kind, state.structure.cell, zone, bands.kpoints,
                                      detail::near_symmetry(state.structure))
        .fermi_level(levels, electrons / capacity);
  };
  const std::span spins(bands.levels);
  const bool has_two = state.fermi_level_down.has_value();
  state.fermi_level = has_two
                          ? fermi_level(spins.first(1), (state.electrons + state.magnetization) / 2)
                          : fermi_level(spins, state.electrons);
  if (has_two)
    state.fermi_level_down =
        fermi_level(spins.last(1), (state.electrons - state.magnetization) / 2);
}

void average_projections(const Structure& structure, const Model& model, DensityOfStates& dos) {
  const detail::SymmetryOperations group =
      detail::kept_by(model, structure, detail::near_symmetry(structure));
  if (group.empty()) return;
  const std::vector<ProjectedDensity> given = dos.projections;
  const auto first_of = [&](int atom) {
    return std::ranges::find(given, atom, &ProjectedDensity::atom) - given.begin();
  };
  for (Index p = 0; ProjectedDensity & mean : dos.projections) {
    const Index place = p++ - first_of(mean.atom);
    mean.states = 0;
    mean.spins = 0;
    for (const auto& operation : group) {
      const ProjectedDensity& image = given[first_of(operation.images[mean.atom]) + place];
      mean.states += image.states / std::ssize(group);
      if (mean.spins.size() == 0) continue;
      const Matrix3 turn =
          operation.of_columns(structure.cell, 4).bottomRightCorner<3, 3>() / std::ssize(group);
      mean.spins += image.spins.matrix().lazyProduct(turn).array();
    }
  }
}

}  // namespace orthowave
