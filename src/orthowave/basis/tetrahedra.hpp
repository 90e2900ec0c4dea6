// A regular grid of k-points cut into tetrahedra, in each of which a band is taken to be linear.
#pragma once

#include <array>
#include <span>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/parallel/threads.hpp"

namespace orthowave::detail {

enum class TetrahedronKind {
  linear,
  corrected,  ///< Blöchl, Jepsen and Andersen, Phys. Rev. B 49, 16223
  optimized,  ///< Kawamura, Gohda and Tsuneyuki, Phys. Rev. B 89, 094515
};

/// Of ascending corners: the share of the tetrahedron below x that falls to each.
Eigen::Array4d corner_weights(const Eigen::Array4d& corners, double x);

class Tetrahedra {
 public:
  /// Over the grid among `all`, each of whose points must be an image of a `known` one. Throws
  /// InputError if there is no such grid.
  Tetrahedra(TetrahedronKind kind, const Cell& cell, const std::vector<KPoint>& all,
             const std::vector<KPoint>& known, const SymmetryOperations& group);

  using Points = Eigen::Array<int, Eigen::Dynamic, 1, 0, 20, 1>;

  Index size() const { return 6 * std::ssize(sources_); }
  /// The known points that a tetrahedron's bands are fitted to. Its corners come first.
  Points points(Index t) const;
  /// From the levels at those points to those at the corners.
  const Eigen::Matrix4Xd& fit() const { return fit_; }

 private:
  std::array<int, 3> divisions_ = {};
  std::vector<int> sources_;                 // the known point of each on the grid
  std::array<Eigen::Matrix3Xi, 6> offsets_;  // of the points of a box's tetrahedra
  Eigen::Matrix4Xd fit_;
};

/// The occupations that a Fermi level gives the known points.
class TetrahedronWeights {
 public:
  TetrahedronWeights(TetrahedronKind kind, const Cell& cell, const std::vector<KPoint>& all,
                     const std::vector<KPoint>& known, const SymmetryOperations& group)
      : kind_(kind), known_(known), mesh_(kind, cell, all, known, group) {}

  /// That which fills so many `bands`. `levels` are those of each known point, for one spin or for
  /// two in turn.
  double fermi_level(std::span<const Eigen::ArrayXd> levels, double bands) const;

  /// Also sets their fractions, of 0 to about 1.
  double fill(std::span<const Eigen::ArrayXd> levels, double bands,
              std::span<Eigen::ArrayXd> fractions) const;

 private:
  /// Calls visit(first block of the spin, band, points, levels at the corners) for each band in
  /// each tetrahedron. They are too many to keep.
  template <class Visit>
  void for_each_piece(std::span<const Eigen::ArrayXd> levels, const Visit& visit) const;

  TetrahedronKind kind_;
  std::vector<KPoint> known_;
  Tetrahedra mesh_;
};

}  // namespace orthowave::detail
