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

/// What the Hamiltonian asks of any set.
template <class Scalar>
class ProjectorSet {
 public:
  ProjectorSet(const Blocks& blocks, const Sites& sites)
      : blocks_(blocks), sites_(sites), projections_(blocks.size()) {}
  virtual ~ProjectorSet() = default;

  const Sites& sites() const { return sites_; }

  /// P*x
  virtual Matrix<Scalar> project(Index b, const View<Scalar>& x) const = 0;
  /// y += P·weights
  virtual void add(Index b, const Matrix<Scalar>& weights, Columns<Scalar> y) const = 0;

  /// Adds the occupancies of x to `sum`, and keeps its projections.
  void take_orbitals(Index b, const View<Scalar>& x, const Eigen::ArrayXd& electrons, OnSite& sum) {
    projections_[b] = project(b, x);
    sites_.add_occupancies(projections_[b], electrons, blocks_[b].spin, sum);
  }
  const Matrix<Scalar>& projections(Index b) const { return projections_[b]; }

  // For an operator that gives P·weights on x. The stress includes its torque.
  virtual void add_forces(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons,
                          const Matrix<Scalar>& weights, Forces& forces) const = 0;
  virtual Matrix3 stress(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons,
                         const Matrix<Scalar>& weights) const = 0;

 protected:
  const Blocks& blocks_;
  const Sites& sites_;

 private:
  BlockMatrices<Scalar> projections_;
};

template <class Scalar>
class Projectors final : public ProjectorSet<Scalar> {
 public:
  /// Unless it `keeps` the factors of all k-points, it has only those of the blocks in hand.
  Projectors(const Blocks& blocks, const Sites& sites, bool keeps);

  Matrix<Scalar> project(Index b, const View<Scalar>& x) const override {
    return project(b, x, {});
  }
  void add(Index b, const Matrix<Scalar>& weights, Columns<Scalar> y) const override {
    add(b, weights, y, {});
  }
  /// The same with some of the columns.
  Matrix<Scalar> project(Index b, const View<Scalar>& x, Selection columns) const;
  void add(Index b, const Matrix<Scalar>& weights, Columns<Scalar> y, Selection columns) const;

  /// P*·diag(scales)²·P
  Matrix<Scalar> gram(Index b, const Eigen::ArrayXd& scales, Selection columns = {}) const;

  void add_forces(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons,
                  const Matrix<Scalar>& weights, Forces& forces) const override;
  Matrix3 stress(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons,
                 const Matrix<Scalar>& weights) const override;

 private:
  using ProjectorSet<Scalar>::blocks_, ProjectorSet<Scalar>::sites_;

  struct Factors {
    const PlaneWaves* waves = nullptr;
    std::optional<AtomicFunctions<Scalar>> functions;
  };

  const AtomicFunctions<Scalar>& functions(Index b) const;

  RowAlgebra<Scalar> algebra_;
  bool keeps_;
  mutable std::vector<Factors> factors_;  // of each k-point, or of each thread
};

}  // namespace orthowave::detail
