// What makes a cheap model of H exact on given orbitals X: the Hermitian C = Δ·(SX)* + SX·Δ*.
//
// If D is the exact HX less the model's, Δ = D − ½·SX(X*D) gives CX = D. Near X the model then errs
// only by its error times the distance from X.
#pragma once

#include "orthowave/energy/term_kinds.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

template <class Scalar>
class Correction : public OrbitalTerm<Scalar> {
 public:
  Correction(const Communicator& group, Index blocks) : algebra_(group), vectors_(blocks) {}

  void set(Index b, const Matrix<Scalar>& x, const Matrix<Scalar>& sx,
           const Matrix<Scalar>& difference) {
    Matrix<Scalar>& both = vectors_[b];
    both.resize(x.rows(), 2 * x.cols());
    both.leftCols(x.cols()) = sx;
    both.rightCols(x.cols()) = difference;
    algebra_.add_product(sx, RealOf<Scalar>(-0.5) * algebra_.overlap(x, difference),
                         both.rightCols(x.cols()));
  }

  Eigen::ArrayXd apply(Index b, const View<Scalar>& x, Columns<Scalar> y) const override {
    const Index p = vectors_[b].cols() / 2;
    const Matrix<Scalar> projections = algebra_.overlap(vectors_[b], x);
    Matrix<Scalar> swapped(2 * p, x.cols());
    swapped.topRows(p) = projections.bottomRows(p);
    swapped.bottomRows(p) = projections.topRows(p);
    algebra_.add_product(vectors_[b], swapped, y);
    return algebra_.local_column_inner(projections, swapped);
  }

 private:
  RowAlgebra<Scalar> algebra_;
  std::vector<Matrix<Scalar>> vectors_;  // [SX, Δ] of each block
};

}  // namespace orthowave::detail
