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

  Index size() const { return points_.cols(); }
  /// The known points that a tetrahedron's bands are fitted to. Its corners come first.
  auto points(Index t) const { return points_.col(t); }
  /// From the levels at those points to those at the corners.
  const Eigen::Matrix4Xd& fit() const { return fit_; }

 private:
  Eigen::ArrayXXi points_;
  Eigen::Matrix4Xd fit_;
};

/// The occupations that a Fermi level gives the known points.
class TetrahedronWeights {
 public:
  TetrahedronWeights(TetrahedronKind kind, const Cell& cell, const std::vector<KPoint>& all,
                     const std::vector<KPoint>& known, const SymmetryOperations& group)
      : kind_(kind), known_(known), mesh_(kind, cell, all, known, group) {}

  /// `levels` are those of each known point, for one spin or for two in turn. Sets their fractions
  /// of 0 to about 1, so that so many `bands` are filled, and returns the Fermi level.
  double fill(std::span<const Eigen::ArrayXd> levels, double bands,
              std::span<Eigen::ArrayXd> fractions) const;

 private:
  /// One band in one tetrahedron.
  struct Piece {
    Index first_block, band, tetrahedron;
    Eigen::Array4d levels;  // ascending
    Eigen::Array4i order;   // the corner of each
  };

  std::vector<Piece> pieces_of(std::span<const Eigen::ArrayXd> levels) const;

  TetrahedronKind kind_;
  std::vector<KPoint> known_;
  Tetrahedra mesh_;
};

}  // namespace orthowave::detail
