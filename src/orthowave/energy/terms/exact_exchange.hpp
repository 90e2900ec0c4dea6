// The exact exchange ½·Σ_j electrons_j·⟨x_j|V|x_j⟩, where V is Fock's operator of the same
// orbitals.
#pragma once

#include "orthowave/energy/exchange/fock_operator.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

template <class Scalar>
class Exchange : public OrbitalTerm<Scalar> {
 public:
  static inline const Traits traits = {
      .name = "a hybrid functional",
      .remedy = "use a GGA",
      .bars = {Use::other_kpoints, Use::augmentation, Use::single_occupation, Use::spinors},
      .is_costly = true,
      .check = check_exchange};

  explicit Exchange(const System& system) : blocks_(system.blocks), fock_(system) {}

  void take_orbitals(const OrbitalSource<Scalar>& x, const BlockValues& electrons) const override {
    fock_.set_orbitals(
        [&](Index b) {
          Matrix<Scalar> spare;
          return convert<Value>(*blocks_[b].waves, x(b, spare));
        },
        electrons);
  }

  Eigen::ArrayXd apply(Index b, const View<Scalar>& x, Columns<Scalar> y) const override {
    if (x.cols() == 0) return {};
    Matrix<Scalar> image;
    if constexpr (is_complex<Scalar>)
      image = fock_.apply(b, x);
    else
      image = apply_in_pairs(b, x);
    y += image;
    return RowAlgebra<Scalar>(blocks_.group()).column_inner(x, image) / 2;
  }

  Matrix3 stress(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons) const override {
    return fock_.stress(b, convert<Value>(*blocks_[b].waves, x), electrons);
  }

 private:
  using Value = std::complex<RealOf<Scalar>>;

  /// V is real, so two real orbitals go through it as one complex one.
  Matrix<Scalar> apply_in_pairs(Index b, const Matrix<Scalar>& x) const {
    const PlaneWaves& waves = *blocks_[b].waves;
    const Matrix<Value> each = convert<Value>(waves, x);
    Matrix<Value> pairs = each(Eigen::indexing::all, Eigen::seq(0, Eigen::indexing::last, 2));
    for (Index j = 1; j < x.cols(); j += 2) pairs.col(j / 2) += Value(0, 1) * each.col(j);
    pairs = fock_.apply(b, pairs);
    Matrix<Scalar> image(x.rows(), x.cols());
    for (Index j = 0; j < x.cols(); ++j) {
      for (Index i = 0, row = waves.local.first; i < x.rows(); ++i, ++row) {
        const Complex here = pairs(i, j / 2), mirror = std::conj(pairs(row == 0       ? i
                                                                       : row % 2 == 1 ? i + 1
                                                                                      : i - 1,
                                                                       j / 2));
        image(i, j) = stored<Scalar>(
            row, j % 2 == 0 ? (here + mirror) / 2.0 : (here - mirror) * Complex(0, -0.5));
      }
    }
    return image;
  }

  const Blocks& blocks_;
  mutable FockOperator<RealOf<Scalar>> fock_;
};

}  // namespace orthowave::detail
