// What makes a cheap model of H exact on given orbitals X: C = E·Z* + Z·E* + Z·M·Z*, with Z = SX.
//
// E is the exact residual HX − SX(X*HX) less the model's, and M the same for X*HX. Near X the model
// then errs only by its error times the distance from X.
#pragma once

#include "orthowave/basis/blocks.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

template <class Scalar>
class Correction {
 public:
  Correction(const Blocks& blocks, std::shared_ptr<const StoredBlocks<Scalar>> x)
      : algebra_(blocks.group()),
        x_(std::move(x)),
        errors_(blocks.size(), blocks.store()),
        shifts_(blocks.size()),
        weights_(blocks.size()) {}

  /// SX = X + P·weights, which are empty without an overlap.
  void set(Index b, const Matrix<Scalar>& errors, Matrix<Scalar> shift, Matrix<Scalar> weights) {
    errors_.set(b, errors);
    shifts_[b] = std::move(shift);
    weights_[b] = std::move(weights);
  }

  /// Adds C·ψ to y + P·weights, given P*ψ. Returns ⟨ψ_j|C|ψ_j⟩. A block that is not set has none.
  Eigen::ArrayXd apply(Index b, const View<Scalar>& psi, const Matrix<Scalar>& projections,
                       Columns<Scalar> y, Matrix<Scalar>& weights) const {
    if (shifts_[b].size() == 0) return Eigen::ArrayXd::Zero(psi.cols());
    const Matrix<Scalar>& x = (*x_)[b];
    const Matrix<Scalar> errors = errors_.unpacked(b);
    Matrix<Scalar> along = algebra_.overlap(x, psi);
    if (weights_[b].size() > 0) along += RowAlgebra<Scalar>().overlap(weights_[b], projections);
    const Matrix<Scalar> across = algebra_.overlap(errors, psi);
    const Matrix<Scalar> of_z = across + algebra_.product(shifts_[b], along);
    algebra_.add_product(errors, along, y);
    algebra_.add_product(x, of_z, y);
    if (weights_[b].size() > 0) algebra_.add_product(weights_[b], of_z, weights);
    return algebra_.local_column_inner(along, across + of_z);
  }

 private:
  RowAlgebra<Scalar> algebra_;
  std::shared_ptr<const StoredBlocks<Scalar>> x_;
  PackedBlocks<Scalar> errors_;
  BlockMatrices<Scalar> shifts_, weights_;
};

}  // namespace orthowave::detail
