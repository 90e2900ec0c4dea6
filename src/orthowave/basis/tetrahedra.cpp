#include "orthowave/basis/tetrahedra.hpp"

#include <algorithm>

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

  const std::array<int, 3>& sizes = grid->divisions;
  const Eigen::Vector3i diagonal = shared_diagonal(kind, cell, sizes);
  points_.resize(count, 6 * std::ssize(regular));
  for (int n = 0, t = 0; n < std::ssize(regular); ++n) {
    std::array order = {0, 1, 2};
    do {
      Eigen::Matrix<int, 3, 4> corners;
      corners.col(0) << n / sizes[2] / sizes[1], n / sizes[2] % sizes[1], n % sizes[2];
      for (int step = 0; step < 3; ++step)
        corners.col(step + 1) =
            corners.col(step) + diagonal[order[step]] * Eigen::Vector3i::Unit(order[step]);
      for (int point = 0; point < count; ++point) {
        const Eigen::Vector3i at = corners * mixtures.col(point);
        int index = 0;
        for (int axis = 0; axis < 3; ++axis)
          index = index * sizes[axis] + (at[axis] + 4 * sizes[axis]) % sizes[axis];
        points_(point, t) = static_cast<int>(sources[index]->index);
      }
      ++t;
    } while (std::next_permutation(order.begin(), order.end()));
  }
}

auto TetrahedronWeights::pieces_of(std::span<const Eigen::ArrayXd> levels) const
    -> std::vector<Piece> {
  std::vector<Piece> pieces;
  for (Index first = 0; first < std::ssize(levels); first += std::ssize(known_)) {
    Index bands = levels[first].size();
    for (const Eigen::ArrayXd& of_point : levels.subspan(first, known_.size()))
      bands = std::min(bands, of_point.size());
    for (Index t = 0; t < mesh_.size(); ++t) {
      for (Index band = 0; band < bands; ++band) {
        Eigen::Vector4d corners = Eigen::Vector4d::Zero();
        for (Index i = 0; i < mesh_.fit().cols(); ++i)
          corners += levels[first + mesh_.points(t)[i]][band] * mesh_.fit().col(i);
        Eigen::Array4i order(0, 1, 2, 3);
        std::sort(order.data(), order.data() + 4,
                  [&](int a, int b) { return corners[a] < corners[b]; });
        pieces.push_back({first, band, t, corners(order), order});
      }
    }
  }
  return pieces;
}

double TetrahedronWeights::fill(std::span<const Eigen::ArrayXd> levels, double bands,
                                std::span<Eigen::ArrayXd> fractions) const {
  const std::vector<Piece> pieces = pieces_of(levels);
  const auto count = static_cast<double>(mesh_.size());
  // By bisection, which drops the pieces that are settled.
  const auto level_that_fills = [&](double wanted) {
    std::vector<const Piece*> open;
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (const Piece& piece : pieces)
      open.push_back(&piece), low = std::min(low, piece.levels[0]),
                              high = std::max(high, piece.levels[3]);
    for (int step = 0; step < 60; ++step) {
      const double middle = (low + high) / 2;
      double filled = 0;
      for (const Piece* piece : open) filled += corner_weights(piece->levels, middle).sum();
      (filled < wanted ? low : high) = middle;
      wanted -= static_cast<double>(
          std::erase_if(open, [&](const Piece* piece) { return piece->levels[3] <= low; }));
      std::erase_if(open, [&](const Piece* piece) { return piece->levels[0] >= high; });
    }
    return low;
  };
  const double fermi =
      (level_that_fills(count * (bands - 1e-11)) + level_that_fills(count * (bands + 1e-11))) /
      2;  // amid any gap

  for (std::size_t b = 0; b < levels.size(); ++b) fractions[b].setZero(levels[b].size());
  for (const auto& [first, band, t, corners, order] : pieces) {
    if (corners[0] >= fermi) continue;
    Eigen::Array4d weights = corner_weights(corners, fermi);
    if (kind_ == TetrahedronKind::corrected)
      weights += tetrahedron_states(corners, fermi) * (corners.sum() - 4 * corners) / 40;
    Eigen::Vector4d by_corner;
    by_corner(order) = weights / count;
    for (Index i = 0; i < mesh_.fit().cols(); ++i) {
      const int point = mesh_.points(t)[i];
      fractions[first + point][band] += by_corner.dot(mesh_.fit().col(i)) / known_[point].weight;
    }
  }
  for (std::size_t b = 0; b < levels.size(); ++b) even_out(levels[b], fractions[b]);
  return fermi;
}

}  // namespace orthowave::detail
