// What a block of orbitals has to do with τ = ½·Σ_j electrons_j·|∇ψ_j|². The potential ∂E/∂τ is in
// the LaneOrder.
#pragma once

#include "orthowave/basis/orbital_transform.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

template <class Scalar>
class KineticDensity {
 public:
  using Real = RealOf<Scalar>;

  KineticDensity(const PlaneWaves& waves, OrbitalTransform<Scalar>& transform,
                 const View<Scalar>& x)
      : waves_(waves), transform_(transform), x_(x), slope_(x.rows(), x.cols()) {}

  void add_to(const Eigen::ArrayXd& electrons,
              typename OrbitalTransform<Scalar>::Tallies& tallies) {
    for (int axis = 0; axis < 3; ++axis)
      transform_.add_density(slope(axis), electrons / 2, tallies);
  }

  /// y −= ½∇·(potential·∇x)
  void apply(const ArrayOf<Real>& potential, Columns<Scalar> y) {
    Matrix<Scalar> flux(x_.rows(), x_.cols());
    for (int axis = 0; axis < 3; ++axis) {
      transform_.apply_potential(potential, slope(axis), flux);
      differentiate<Scalar>(waves_, axis, -0.5, flux, true, y);
    }
  }

  /// −(1/Ω)·Σ_j electrons_j·⟨∂_αx_j|potential|∂_βx_j⟩, from the change of ∇ alone.
  Matrix3 stress(const ArrayOf<Real>& potential, const Eigen::ArrayXd& electrons) {
    const RowAlgebra<Scalar> algebra(waves_.ranks);
    Matrix<Scalar> flux(x_.rows(), x_.cols());
    Matrix3 stress;
    for (int beta = 0; beta < 3; ++beta) {
      transform_.apply_potential(potential, slope(beta), flux);
      for (int alpha = 0; alpha < 3; ++alpha)
        stress(alpha, beta) = -(electrons * algebra.column_inner(slope(alpha), flux)).sum();
    }
    return stress / waves_.cell.volume();
  }

 private:
  const Matrix<Scalar>& slope(int axis) {
    differentiate<Scalar>(waves_, axis, 1, x_, false, slope_);
    return slope_;
  }

  const PlaneWaves& waves_;
  OrbitalTransform<Scalar>& transform_;
  const View<Scalar>& x_;
  Matrix<Scalar> slope_;
};

}  // namespace orthowave::detail
