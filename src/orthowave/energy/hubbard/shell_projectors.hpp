// The projectors of the Hubbard shells: P = SΦ·T. Ortho-atomic ones have the shells of all atoms in
// Φ, and some columns of O^(−½) in T, where O = Φ*SΦ. Atomic ones have just their own, and T = I.
#pragma once

#include "orthowave/energy/augmentation/overlap.hpp"

namespace orthowave::detail {

template <class Scalar>
class ShellProjectors final : public ProjectorSet<Scalar> {
 public:
  /// `overlap` is null where S is the identity. Unless it `keeps` P for all k-points, it has only
  /// that of the blocks in hand.
  ShellProjectors(const Blocks& blocks, const Sites& sites, HubbardProjectors kind,
                  const Overlap<Scalar>* overlap, bool keeps);

  Matrix<Scalar> project(Index b, const View<Scalar>& x) const override;
  void add(Index b, const Matrix<Scalar>& weights, Columns<Scalar> y) const override;
  void add_forces(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons,
                  const Matrix<Scalar>& weights, Forces& forces) const override;
  Matrix3 stress(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons,
                 const Matrix<Scalar>& weights) const override;

 private:
  struct Slot {
    const PlaneWaves* waves = nullptr;
    Matrix<Scalar> projectors;
  };
  /// Takes a set of plain projectors, with the vectors and weights that stand for x and its own.
  using Chain = std::function<void(const Projectors<Scalar>&, const Matrix<Scalar>&,
                                   const Eigen::ArrayXd&, const Matrix<Scalar>&)>;

  /// Φ
  Matrix<Scalar> shells_in(Index b) const;
  const Matrix<Scalar>& projectors(Index b) const;
  Matrix<Scalar> overlapped(Index b, const Matrix<Scalar>& x) const {
    return overlap_ ? overlap_->times(b, x) : x;
  }
  /// Passes a change of P on to those of Φ and of the projectors in S.
  void apply_chain_rule(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons,
                        const Matrix<Scalar>& weights, const Chain& chain) const;

  using ProjectorSet<Scalar>::blocks_;

  RowAlgebra<Scalar> algebra_;
  bool is_orthonormal_, keeps_;
  const Overlap<Scalar>* overlap_;
  Sites all_;                        // of Φ
  std::vector<Index> chosen_;        // the columns of Φ that have a U
  mutable std::vector<Slot> slots_;  // of each k-point, or of each thread
};

}  // namespace orthowave::detail
