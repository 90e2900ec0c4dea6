#include "orthowave/basis/tetrahedra.hpp"

#include <algorithm>
#include <deque>
#include <numeric>

#include "orthowave/basis/sphere.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

/// The six tetrahedra of a box share this diagonal: the shortest, but with Blöchl's correction
/// pw.x's fixed one.
Eigen::Vector3i shared_diagonal(TetrahedronKind kind, const Cell& cell,
                                const std::array<int, 3>& divisions) {
  if (kind == TetrahedronKind::corrected) return {1, -1, 1};
  const auto length = [&](const Eigen::Vector3i& d) {
    return (cell.reciprocal() * d.cast<double>().cwiseQuotient(as_vector(divisions))).norm();
  };
  Eigen::Vector3i best(-1, 1, 1);
  for (const Eigen::Vector3i& other :
       {Eigen::Vector3i(1, -1, 1), Eigen::Vector3i(1, 1, -1), Eigen::Vector3i(1, 1, 1)}) {
    if (length(other) < (1 - 1e-9) * length(best)) best = other;
  }
  return best;
}

/// Kawamura's table I: for sets of four points, which turn with the corner, the mixture of the
/// corners that places the first, and the weights at corner 0 in 1260ths.
constexpr std::array<std::array<std::array<int, 4>, 2>, 5> optimized_fit = {
    {{{{1, 0, 0, 0}, {1440, 0, 30, 0}}},
     {{{2, -1, 0, 0}, {-38, 7, 17, -28}}},
     {{{2, 0, -1, 0}, {-56, 9, -46, 9}}},
     {{{2, 0, 0, -1}, {-38, -28, 17, 7}}},
     {{{-1, 1, 0, 1}, {-18, -18, 12, -18}}}}};

/// The density of states of a tetrahedron with these ascending corners.
double tetrahedron_states(const Eigen::Array4d& e, double x) {
  if (x <= e[0] || x >= e[3]) return 0;
  if (x <= e[1]) return 3 * std::pow(x - e[0], 2) / ((e[1] - e[0]) * (e[2] - e[0]) * (e[3] - e[0]));
  if (x >= e[2]) return 3 * std::pow(e[3] - x, 2) / ((e[3] - e[0]) * (e[3] - e[1]) * (e[3] - e[2]));
  const double rise = x - e[1],
               bend = (e[2] - e[0] + e[3] - e[1]) / ((e[2] - e[1]) * (e[3] - e[1]));
  return 3 * (e[1] - e[0] + 2 * rise - bend * rise * rise) / ((e[2] - e[0]) * (e[3] - e[0]));
}

/// Levels that symmetry makes equal must be filled alike.
void even_out(const Eigen::ArrayXd& levels, Eigen::ArrayXd& fractions) {
  constexpr double degenerate = 5e-6;
  for (Index first = 0, end = 0; first < levels.size(); first = end) {
    while (end < levels.size() && levels[end] - levels[first] < degenerate) ++end;
    end = std::max(end, first + 1);
    fractions.segment(first, end - first) = fractions.segment(first, end - first).mean();
  }
}

}  // namespace

// The part below x is one small tetrahedron, or three, or all but one. Each gives its corners a
// quarter of its volume, and a corner on an edge passes that on to the edge's ends.
Eigen::Array4d corner_weights(const Eigen::Array4d& corners, double x) {
  if (x <= corners[0] || x >= corners[3])
    return Eigen::Array4d::Constant(x >= corners[3] ? 0.25 : 0);
  const auto share = [&](int from, int to) {
    return (x - corners[from]) / (corners[to] - corners[from]);
  };
  const auto at = [](int corner) -> Eigen::Array4d { return Eigen::Vector4d::Unit(corner); };
  const auto cut = [&](int from, int to) -> Eigen::Array4d {
    return at(from) + share(from, to) * (at(to) - at(from));
  };
  if (x <= corners[1])
    return share(0, 1) * share(0, 2) * share(0, 3) / 4 *
           (at(0) + cut(0, 1) + cut(0, 2) + cut(0, 3));
  if (x >= corners[2])
    return 0.25 - share(3, 0) * share(3, 1) * share(3, 2) / 4 *
                      (at(3) + cut(3, 0) + cut(3, 1) + cut(3, 2));
  return (share(0, 2) * share(0, 3) * (at(0) + at(1) + cut(0, 2) + cut(0, 3)) +
          share(2, 0) * share(0, 3) * share(1, 2) * (at(1) + cut(0, 2) + cut(0, 3) + cut(1, 2)) +
          share(3, 0) * share(1, 2) * share(1, 3) * (at(1) + cut(0, 3) + cut(1, 2) + cut(1, 3))) /
         4;
}

Tetrahedra::Tetrahedra(TetrahedronKind kind, const Cell& cell, const std::vector<KPoint>& all,
                       const std::vector<KPoint>& known, const SymmetryOperations& group) {
  const std::optional<KPointGrid> grid = grid_among(all);
  const std::vector<KPoint> regular =
      grid ? kpoint_grid(grid->divisions, grid->shift) : std::vector<KPoint>();
  if (regular.size() < 2)
    throw InputError("tetrahedra need a regular grid of k-points: give one with --kpoints");
  const auto sources = sources_of(regular, known, group);
  if (!std::ranges::all_of(sources, [](const auto& source) { return source.has_value(); }))
    throw InputError("the bands lack some points of the grid");

  const int count = kind == TetrahedronKind::optimized ? 20 : 4;
  Eigen::Matrix<int, 4, Eigen::Dynamic> mixtures(4, count);
  fit_.resize(4, count);
  for (int point = 0; point < count; ++point) {
    for (int corner = 0; corner < 4; ++corner) {
      mixtures(corner, point) = optimized_fit[point / 4][0][(corner + 20 - point) % 4];
      fit_(corner, point) = count == 4
                                ? mixtures(corner, point)
                                : optimized_fit[point / 4][1][(point + 4 - corner) % 4] / 1260.0;
    }
  }

  divisions_ = grid->divisions;
  for (const auto& source : sources) sources_.push_back(static_cast<int>(source->index));
  const Eigen::Vector3i diagonal = shared_diagonal(kind, cell, divisions_);
  std::array order = {0, 1, 2};
  for (Eigen::Matrix3Xi& offsets : offsets_) {
    Eigen::Matrix<int, 3, 4> corners = Eigen::Matrix<int, 3, 4>::Zero();
    for (int step = 0; step < 3; ++step)
      corners.col(step + 1) =
          corners.col(step) + diagonal[order[step]] * Eigen::Vector3i::Unit(order[step]);
    offsets = corners.lazyProduct(mixtures);
    std::next_permutation(order.begin(), order.end());
  }
}

auto Tetrahedra::points(Index t) const -> Points {
  const auto box = static_cast<int>(t / 6);
  const std::array at = {box / divisions_[2] / divisions_[1], box / divisions_[2] % divisions_[1],
                         box % divisions_[2]};
  Points found(fit_.cols());
  for (Index point = 0; point < found.size(); ++point) {
    int index = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const int size = divisions_[axis];
      index = index * size + (at[axis] + offsets_[t % 6](axis, point) + 4 * size) % size;
    }
    found[point] = sources_[index];
  }
  return found;
}

template <class Visit>
void TetrahedronWeights::for_each_piece(std::span<const Eigen::ArrayXd> levels,
                                        const Visit& visit) const {
  for (Index first = 0; first < std::ssize(levels); first += std::ssize(known_)) {
    const Index bands =
        std::ranges::min_element(levels.subspan(first, known_.size()), {}, [](const auto& some) {
          return some.size();
        })->size();
    for (Index t = 0; t < mesh_.size(); ++t) {
      const Tetrahedra::Points points = mesh_.points(t);
      for (Index band = 0; band < bands; ++band) {
        Eigen::Array4d corners = Eigen::Array4d::Zero();
        for (Index i = 0; i < points.size(); ++i)
          corners += levels[first + points[i]][band] * mesh_.fit().col(i).array();
        visit(first, band, points, corners);
      }
    }
  }
}

double TetrahedronWeights::fermi_level(std::span<const Eigen::ArrayXd> levels, double bands) const {
  const double pieces = bands * static_cast<double>(mesh_.size());

  // Histograms of where the pieces begin and end bracket it.
  constexpr int bins = 4096;
  double least = HUGE_VAL, most = -HUGE_VAL;
  for (const Eigen::ArrayXd& of_point : levels)
    least = std::min(least, of_point.minCoeff()), most = std::max(most, of_point.maxCoeff());
  const double margin = most - least + 1e-3, origin = least - margin, step = 3 * margin / bins;
  std::vector<double> begun(bins), ended(bins);
  const auto bin_of = [&](double level) {
    return static_cast<int>(std::fmin(std::fmax((level - origin) / step, 0), bins - 1));
  };
  for_each_piece(levels, [&](Index, Index, const auto&, const Eigen::Array4d& corners) {
    ++begun[bin_of(corners.minCoeff())], ++ended[bin_of(corners.maxCoeff())];
  });
  for (auto* counts : {&begun, &ended})
    std::partial_sum(counts->begin(), counts->end(), counts->begin());
  const auto edge = [&](const std::vector<double>& counts, double count) {
    return origin +
           step * static_cast<double>(std::ranges::lower_bound(counts, count) - counts.begin());
  };
  const double bottom = edge(begun, pieces - 0.5) - step,
               top = edge(ended, std::min(pieces + 0.5, ended.back())) + 2 * step;

  std::deque<Eigen::Array4d> open;
  double below = 0;
  for_each_piece(levels, [&](Index, Index, const auto&, Eigen::Array4d corners) {
    below += corners.maxCoeff() <= bottom ? 1 : 0;
    if (corners.maxCoeff() <= bottom || corners.minCoeff() >= top) return;
    std::sort(corners.data(), corners.data() + 4);
    open.push_back(corners);
  });
  // By bisection, which sets aside the pieces that are settled.
  const auto level_that_fills = [&](double wanted) {
    double low = bottom, high = top;
    auto end = open.end();
    for (int round = 0; round < 56; ++round) {
      const double middle = (low + high) / 2;
      double filled = 0;
      for (auto piece = open.begin(); piece != end; ++piece)
        filled += corner_weights(*piece, middle).sum();
      (filled < wanted ? low : high) = middle;
      const auto full =
          std::partition(open.begin(), end, [&](const auto& piece) { return piece[3] > low; });
      wanted -= static_cast<double>(end - full);
      end = std::partition(open.begin(), full, [&](const auto& piece) { return piece[0] < high; });
    }
    return low;
  };
  const double trace = 1e-11 * static_cast<double>(mesh_.size());  // to end amid any gap
  return (level_that_fills(pieces - below - trace) + level_that_fills(pieces - below + trace)) / 2;
}

double TetrahedronWeights::fill(std::span<const Eigen::ArrayXd> levels, double bands,
                                std::span<Eigen::ArrayXd> fractions) const {
  const double fermi = fermi_level(levels, bands);
  for (std::size_t b = 0; b < levels.size(); ++b) fractions[b].setZero(levels[b].size());
  for_each_piece(
      levels, [&](Index first, Index band, const auto& points, const Eigen::Array4d& unsorted) {
        if (unsorted.minCoeff() >= fermi) return;
        Eigen::Array4i order(0, 1, 2, 3);
        std::sort(order.data(), order.data() + 4,
                  [&](int a, int b) { return unsorted[a] < unsorted[b]; });
        const Eigen::Array4d corners = unsorted(order);
        Eigen::Array4d weights = corner_weights(corners, fermi);
        if (kind_ == TetrahedronKind::corrected)
          weights += tetrahedron_states(corners, fermi) * (corners.sum() - 4 * corners) / 40;
        Eigen::Vector4d by_corner;
        by_corner(order) = weights / static_cast<double>(mesh_.size());
        for (Index i = 0; i < points.size(); ++i)
          fractions[first + points[i]][band] +=
              by_corner.dot(mesh_.fit().col(i)) / known_[points[i]].weight;
      });
  for (std::size_t b = 0; b < levels.size(); ++b) even_out(levels[b], fractions[b]);
  return fermi;
}

}  // namespace orthowave::detail
