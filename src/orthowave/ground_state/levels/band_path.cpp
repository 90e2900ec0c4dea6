// Paths through the Brillouin zone, and the gap along them.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <sstream>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/basis/named_points.hpp"
#include "orthowave/ground_state/bands.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {
namespace {

std::vector<PathCorner> numbered_corners(std::string text) {
  std::ranges::replace(text, ',', ' ');
  std::istringstream all(text);
  std::vector<PathCorner> corners;
  for (std::string corner; std::getline(all, corner, ';');) {
    std::istringstream numbers(corner);
    Vector3& k = corners.emplace_back().k;
    std::string rest;
    if (!(numbers >> k[0] >> k[1] >> k[2]) || numbers >> rest || !(k.norm() < 100))
      throw InputError(
          fmt::format("'{}' is not a k-point; write \"0 0 0; 0.5 0 0.5\" or \"G X\"", corner));
  }
  return corners;
}

/// A name is a letter and any digits. A bar or a comma is a jump.
std::vector<PathCorner> named_corners(std::string text, const detail::NamedPoints& named) {
  for (char& letter : text)
    letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  for (const std::string_view gamma : {"GAMMA", "Γ"}) {
    for (std::size_t at = 0; (at = text.find(gamma)) != std::string::npos;)
      text.replace(at, gamma.size(), 1, 'G');
  }
  // With commas alone, they part the names.
  const bool commas_jump =
      std::ranges::count(text, ',') + 1 <
      std::ranges::count_if(text, [](unsigned char c) { return std::isalpha(c); });
  std::vector<PathCorner> corners;
  for (std::size_t at = 0; (at = text.find_first_not_of(" \t-;", at)) != std::string::npos;) {
    if (text[at] == '|' || text[at] == ',') {
      if (!corners.empty() && (text[at] == '|' || commas_jump)) corners.back().steps = 0;
      ++at;
      continue;
    }
    const std::string name = text.substr(at, text.find_first_not_of("0123456789", at + 1) - at);
    if (!named.points.contains(name)) {
      std::string known;
      for (const auto& point : named.points) known.append(" ") += point.first;
      throw InputError(fmt::format("this lattice has no point {}; it has{}", name, known));
    }
    corners.push_back({named.points.at(name), {}, name});
    at += name.size();
  }
  return corners;
}

std::vector<PathCorner> standard_corners(const Structure& structure,
                                         const detail::NamedPoints& named) {
  std::vector<PathCorner> kept;
  bool is_broken = false;
  for (const PathCorner& corner : named_corners(named.path, named)) {
    const auto lies_across = [&](int axis) {
      return std::abs(corner.k[axis]) > 1e-9 && detail::has_vacuum(structure, axis);
    };
    if (lies_across(0) || lies_across(1) || lies_across(2)) {
      is_broken = true;
      continue;
    }
    if (is_broken && !kept.empty()) kept.back().steps = 0;
    kept.push_back(corner);
    is_broken = false;
  }
  // What is left of a line that led across the vacuum is a lone point.
  while (kept.size() > 1 && kept.end()[-2].steps == 0) kept.pop_back();
  return kept;
}

std::string name_of_point(const Vector3& k, const detail::NamedPoints& named,
                          const detail::SymmetryOperations& turns) {
  for (const auto& [name, point] : named.points) {
    for (const detail::SymmetryOperation& turn : turns) {
      if ((turn.rotation.transpose() * k - point).norm() < 1e-3) return name;
    }
  }
  return "";
}

/// The filled levels of each spin at each k-point, or none if those differ, as in a metal.
std::optional<std::vector<Eigen::Index>> filled_counts(const Bands& bands,
                                                       const GroundState& state) {
  std::vector<Eigen::Index> counts(bands.levels.size());
  const double mu[] = {state.fermi_level.value_or(0),
                       state.fermi_level_down.value_or(state.fermi_level.value_or(0))};
  for (const OrbitalBlock& block : state.blocks)
    counts[block.spin] = state.fermi_level ? (block.eigenvalues.array() < mu[block.spin]).count()
                                           : (block.occupations.array() > 0).count();
  for (const OrbitalBlock& block : state.blocks) {
    if (state.fermi_level &&
        (block.eigenvalues.array() < mu[block.spin]).count() != counts[block.spin])
      return std::nullopt;
  }
  return counts;
}

}  // namespace

std::vector<PathCorner> path_corners(const Structure& structure, const std::string& text) {
  const std::size_t first = text.find_first_not_of(" \t");
  if (first != std::string::npos &&
      std::string_view("0123456789+-.").find(text[first]) != std::string_view::npos)
    return numbered_corners(text);
  const detail::NamedPoints named = detail::named_points(structure.cell);
  return first == std::string::npos ? standard_corners(structure, named)
                                    : named_corners(text, named);
}

BandPath band_path(const Cell& cell, const std::vector<PathCorner>& corners, int points) {
  if (corners.empty()) throw InputError("a path needs at least one k-point");
  const auto length_to = [&](std::size_t i) {
    return corners[i - 1].steps == 0
               ? 0
               : (cell.reciprocal() * (corners[i].k - corners[i - 1].k)).norm();
  };
  double length = 1e-12;
  for (std::size_t i = 1; i < corners.size(); ++i) length += length_to(i);

  const detail::NamedPoints named = detail::named_points(cell);
  const detail::SymmetryOperations turns = detail::lattice_of(cell).operations;
  BandPath path{{{corners.front().k}}, {0}, {""}};
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const long steps = i == 0 ? 0
                              : std::max<long>(1, corners[i - 1].steps.value_or(std::lround(
                                                      (points - 1) * length_to(i) / length)));
    const double begin = path.distances.back();
    for (long step = 1; step <= steps; ++step) {
      const double t = static_cast<double>(step) / static_cast<double>(steps);
      path.kpoints.push_back({(1 - t) * corners[i - 1].k + t * corners[i].k});
      path.distances.push_back(begin + t * length_to(i));
      path.labels.emplace_back();
    }
    path.labels.back() =
        corners[i].label.empty() ? name_of_point(corners[i].k, named, turns) : corners[i].label;
  }
  return path;
}

std::vector<KPoint> kpoint_path(const Cell& cell, const std::vector<Vector3>& corners, int points) {
  std::vector<PathCorner> plain;
  for (const Vector3& k : corners) plain.push_back({k});
  return band_path(cell, plain, points).kpoints;
}

std::optional<BandGap> band_gap(const Bands& bands, const GroundState& state) {
  const auto filled = filled_counts(bands, state);
  if (!filled) return BandGap{};
  BandGap found{.direct_gap = HUGE_VAL};
  double top = -HUGE_VAL, bottom = HUGE_VAL;
  for (std::size_t spin = 0; spin < bands.levels.size(); ++spin) {
    const Eigen::MatrixXd& levels = bands.levels[spin];
    const Eigen::Index count = (*filled)[spin];
    if (levels.rows() <= count) return std::nullopt;
    for (Eigen::Index k = 0; k < levels.cols(); ++k) {
      const double below = count > 0 ? levels(count - 1, k) : -HUGE_VAL, above = levels(count, k);
      if (below > top) std::tie(top, found.top) = std::pair(below, k);
      if (above < bottom) std::tie(bottom, found.bottom) = std::pair(above, k);
      found.direct_gap = std::min(found.direct_gap, above - below);
    }
  }
  constexpr double touching = 1e-5;  // levels this close are one, as far as they are converged
  found.gap = bottom - top > touching ? bottom - top : 0;
  return std::isfinite(found.gap) ? found : BandGap{};
}

}  // namespace orthowave
