// A set of projectors on all atoms, as the columns of a matrix P for each block: their occupancies,
// and what an energy that depends on the projections B = P*x does to the atoms and the cell.
//
// P is never whole: each stretch of its rows is made from its factors, and used while in the cache.
#pragma once

#include "orthowave/basis/blocks.hpp"
#include "orthowave/energy/atomic/atomic_functions.hpp"
#include "orthowave/energy/atomic/on_site.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

template <class Scalar>
class Projectors {
 public:
  /// Unless it `keeps` the factors of all k-points, it has only those of the blocks in hand.
  Projectors(const Blocks& blocks, const Sites& sites, bool keeps);

  const Sites& sites() const { return sites_; }

  /// P*x
  Matrix<Scalar> project(Index b, const View<Scalar>& x, Selection columns = {}) const;

  /// y += P·weights
  void add(Index b, const Matrix<Scalar>& weights, Columns<Scalar> y, Selection columns = {}) const;

  /// P*·diag(scales)²·P
  Matrix<Scalar> gram(Index b, const Eigen::ArrayXd& scales, Selection columns = {}) const;

  /// Adds the occupancies of x to `sum`, and keeps its projections.
  void take_orbitals(Index b, const View<Scalar>& x, const Eigen::ArrayXd& electrons, OnSite& sum);
  const Matrix<Scalar>& projections(Index b) const { return projections_[b]; }

  // For an operator that gives P·weights on x.
  void add_forces(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons,
                  const Matrix<Scalar>& weights, Forces& forces) const;
  Matrix3 stress(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons,
                 const Matrix<Scalar>& weights) const;

 private:
  struct Factors {
    const PlaneWaves* waves = nullptr;
    std::optional<AtomicFunctions<Scalar>> functions;
  };

  const AtomicFunctions<Scalar>& functions(Index b) const;

  const Blocks& blocks_;
  const Sites& sites_;
  RowAlgebra<Scalar> algebra_;
  bool keeps_;
  mutable std::vector<Factors> factors_;  // of each k-point, or of each thread
  BlockMatrices<Scalar> projections_;
};

}  // namespace orthowave::detail
