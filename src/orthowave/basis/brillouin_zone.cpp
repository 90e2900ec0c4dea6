#include "orthowave/basis/brillouin_zone.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// Equal for points that differ by a reciprocal lattice vector.
std::array<long, 3> periodic_key(const Vector3& k) {
  constexpr long resolution = 100'000'007;
  constexpr double offset = 0.2371;  // so that no simple fraction sits on a rounding edge
  std::array<long, 3> key{};
  for (int axis = 0; axis < 3; ++axis) {
    key[axis] = std::lround((k[axis] - std::floor(k[axis])) * resolution + offset) % resolution;
  }
  return key;
}

bool is_integer(double value) { return std::abs(value - std::round(value)) < 1e-6; }

}  // namespace

std::array<long, 3> zone_key(const Vector3& k, bool has_time_reversal) {
  return has_time_reversal ? std::min(periodic_key(k), periodic_key(-k)) : periodic_key(k);
}

SymmetryOperations keeping_kpoints(SymmetryOperations group, const std::vector<KPoint>& points) {
  const bool reverses = has_time_reversal(group);
  std::map<std::array<long, 3>, double> weights;
  for (const KPoint& point : points) weights[zone_key(point.k, reverses)] += point.weight;
  for (const SymmetryOperation& turn : point_group(group)) {
    const bool keeps = std::ranges::all_of(points, [&](const KPoint& point) {
      const auto image = weights.find(zone_key(turn.wave_vector(point.k), reverses));
      return image != weights.end() && std::abs(image->second / point.weight - 1) < 1e-9;
    });
    if (!keeps)
      std::erase_if(group, [&](const auto& operation) {
        return operation.rotation == turn.rotation && operation.time == turn.time;
      });
  }
  return group;
}

bool keeps_grid(const SymmetryOperation& operation, const GridShape& shape) {
  for (int i = 0; i < 3; ++i) {
    if (!is_integer(operation.translation[i] * shape[i])) return false;
    for (int j = 0; j < 3; ++j) {
      if (!is_integer(operation.rotation(i, j) * shape[i] / shape[j])) return false;
    }
  }
  return true;
}

std::vector<KPoint> irreducible_kpoints(const SymmetryOperations& group,
                                        const std::vector<KPoint>& points) {
  const SymmetryOperations turns = point_group(keeping_spins(group));
  const bool reverses = has_time_reversal(group);
  std::vector<KPoint> kept;
  std::map<std::array<long, 3>, std::size_t> places;
  for (const KPoint& point : points) {
    const auto [place, is_new] = places.try_emplace(zone_key(point.k, reverses), kept.size());
    if (is_new) {
      for (const SymmetryOperation& turn : turns)
        places.try_emplace(zone_key(turn.wave_vector(point.k), reverses), kept.size());
      kept.push_back({point.k, 0});
    }
    kept[place->second].weight += point.weight;
  }
  return kept;
}

std::vector<std::optional<KPointSource>> sources_of(const std::vector<KPoint>& wanted,
                                                    const std::vector<KPoint>& known,
                                                    const SymmetryOperations& group) {
  SymmetryOperations turns = point_group(group);
  turns.emplace(turns.begin());
  const bool reverses = has_time_reversal(group);
  std::map<std::array<long, 3>, KPointSource> images;
  for (const SymmetryOperation& turn : turns) {
    for (std::size_t i = 0; i < known.size(); ++i)
      images.try_emplace(
          zone_key(turn.wave_vector(known[i].k), reverses),
          KPointSource{
              i, {.rotation = turn.rotation, .translation = turn.translation, .time = turn.time}});
  }
  std::vector<std::optional<KPointSource>> sources;
  for (const KPoint& point : wanted) {
    const auto found = images.find(zone_key(point.k, reverses));
    sources.push_back(found == images.end() ? std::nullopt : std::optional(found->second));
  }
  return sources;
}

std::optional<KPointGrid> grid_of(const std::vector<KPoint>& points, bool has_time_reversal) {
  const std::vector<KPoint> merged = reduce_by_time_reversal(points);
  KPointGrid grid{};
  double count = 1;
  for (int axis = 0; axis < 3; ++axis) {
    std::set<long> planes;
    for (const KPoint& point : merged) {
      for (const Vector3& k : {point.k, Vector3(-point.k)}) planes.insert(periodic_key(k)[axis]);
    }
    count *= grid.divisions[axis] = static_cast<int>(planes.size());
    grid.shift[axis] = *planes.begin() == 0 ? 0 : 0.5;
  }
  const std::size_t held =
      has_time_reversal ? 2 * merged.size() : distinct_kpoints(points, false).size();
  if (count > static_cast<double>(held)) return std::nullopt;
  const std::vector<KPoint> regular =
      reduce_by_time_reversal(kpoint_grid(grid.divisions, grid.shift));
  const auto is_same = [&](const KPoint& point, const std::optional<KPointSource>& source) {
    return source && std::abs(merged[source->index].weight / point.weight - 1) < 1e-6;
  };
  return std::ranges::equal(regular, sources_of(regular, merged, {}), is_same) ? std::optional(grid)
                                                                               : std::nullopt;
}

std::optional<KPointGrid> grid_among(const std::vector<KPoint>& points) {
  if (auto whole = grid_of(points)) return whole;
  std::set<std::array<long, 3>> keys;
  for (const KPoint& point : points) keys.insert(zone_key(point.k));
  std::array<int, 3> fine = {1, 1, 1};  // the divisions of the centred grid that has them all
  for (int axis = 0; axis < 3; ++axis) {
    const auto fits = [&](const KPoint& point) {
      return std::abs(std::remainder(fine[axis] * point.k[axis], 1)) < 1e-6;
    };
    while (fine[axis] < 400 && !std::ranges::all_of(points, fits)) ++fine[axis];
  }
  for (const int halved : {7, 3, 5, 6, 1, 2, 4}) {  // the axes along which it is shifted, as bits
    KPointGrid grid{fine, Vector3::Zero()};
    for (int axis = 0; axis < 3; ++axis) {
      if ((halved >> axis & 1) == 1 && fine[axis] % 2 == 0)
        grid.divisions[axis] /= 2, grid.shift[axis] = 0.5;
    }
    const double count = 1.0 * grid.divisions[0] * grid.divisions[1] * grid.divisions[2];
    if (count <= 2 * static_cast<double>(points.size()) &&
        48 * count >= static_cast<double>(points.size()) &&
        std::ranges::all_of(kpoint_grid(grid.divisions, grid.shift),
                            [&](const KPoint& point) { return keys.contains(zone_key(point.k)); }))
      return grid;
  }
  return std::nullopt;
}

bool has_vacuum(const Structure& structure, int axis, double least_vacuum) {
  std::vector<double> places;
  for (const Atom& atom : structure.atoms) {
    const double place = structure.cell.fractional(atom.position)[axis];
    places.push_back(place - std::floor(place));
  }
  std::ranges::sort(places);
  double widest = 0;
  for (std::size_t i = 0; i < places.size(); ++i)
    widest = std::max(widest, places[i] - (i > 0 ? places[i - 1] : places.back() - 1));
  return widest * structure.cell.height(axis) > least_vacuum;
}

}  // namespace orthowave::detail
