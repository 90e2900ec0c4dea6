// The Laplacian as differences to neighbours, all with positive weights: Lf = Σ w_e·(f(+e) − 2f +
// f(−e)). Selling's reduction of the lattice finds such e in any cell.
#pragma once

#include "orthowave/basis/field_basis.hpp"

namespace orthowave::detail {

class Stencil {
 public:
  explicit Stencil(const Grid& grid);

  /// result = factor·L·field
  void apply(double factor, const Field& field, Field& result) const;

  /// The eigenvalues of −L, which take the place of G².
  Eigen::ArrayXd eigenvalues(const FieldBasis& basis) const;

 private:
  struct Edge {
    Eigen::Vector3i step;
    double weight;
  };

  GridShape shape_;
  std::vector<Edge> edges_;
};

/// M of ∇a·∇b = Σ M_ij·∂_i a·∂_j b, for derivatives per step along the grid's axes.
Matrix3 metric_of_steps(const Grid& grid);

}  // namespace orthowave::detail
