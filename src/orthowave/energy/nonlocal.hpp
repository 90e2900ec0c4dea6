// The nonlocal pseudopotential V = P·D·P*, with the projectors of all atoms as the columns of P.
#pragma once

#include <vector>

#include "orthowave/energy/atomic_functions.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

template <class Scalar>
class Nonlocal {
 public:
  Nonlocal(const PlaneWaves& waves, const Ions& ions);

  /// y += Vx. Returns ⟨x_j|V|x_j⟩ for each column.
  Eigen::ArrayXd add(const View<Scalar>& x, Columns<Scalar> y) const;

  /// Of Σ_j f_j⟨x_j|V|x_j⟩, where f_j counts the electrons in orbital j.
  Forces forces(const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons) const;
  Matrix3 stress(const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons) const;

 private:
  /// A non-zero entry of D.
  struct Coupling {
    Index row;
    Index column;
    RealOf<Scalar> value;
  };

  /// D·b
  Matrix<Scalar> coupled(const Matrix<Scalar>& b) const;
  /// ∂E/∂B at B = P*x
  Matrix<Scalar> sensitivity(const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons) const;

  const PlaneWaves& waves_;
  const Ions& ions_;
  RowAlgebra<Scalar> algebra_;
  Matrix<Scalar> projectors_;
  std::vector<Coupling> couplings_;
};

}  // namespace orthowave::detail
