// What ultrasoft and PAW potentials add to H, and the overlap S = I + P·Q·P* that they bring.
//
// The occupancies of the orbitals add charges to the density, and have terms of their own. So H
// gains P·D·P*, where the couplings D are ∫V·Q_ij and the derivatives of those terms.
#pragma once

#include "orthowave/energy/atomic/projectors.hpp"
#include "orthowave/energy/augmentation/charges.hpp"
#include "orthowave/energy/augmentation/site_average.hpp"
#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

template <class Scalar>
class Augmenter {
 public:
  using Fields = AugmentationCharges::Fields;

  explicit Augmenter(const System& system);

  /// Finds the occupancies of the orbitals x, and returns the charges that they add.
  Fields take_orbitals(const BlockMatrices<Scalar>& x, const BlockValues& electrons);
  const OnSite& occupancies() const { return occupancies_; }

  /// Sets D, and adds the terms of the occupancies to `energy`.
  void set_couplings(Fields potential, const OnSite& occupancies, EnergyTerms& energy);
  /// D − level·Q
  OnSite couplings_at(Index b, double level) const;

  /// P*x, and the same for the orbitals that were taken last.
  Matrix<Scalar> project(Index b, const View<Scalar>& x) const { return projectors_.project(b, x); }
  const Matrix<Scalar>& projections(Index b) const { return projections_[b]; }

  /// y += P·D·projections
  void add_couplings(Index b, const Matrix<Scalar>& projections, Columns<Scalar> y) const;
  /// y += P·Q·projections
  void add_overlap(Index b, const Matrix<Scalar>& projections, Columns<Scalar> y) const;

  /// Throws InputError unless S is positive definite.
  void check_overlap() const;

  // For the orbitals and the potential that were taken last. X*HX is in `levels`. If it is given,
  // these derivatives keep X*SX fixed rather than the coefficients.
  Forces forces(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                const BlockMatrices<Scalar>& levels) const;
  Matrix3 stress(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                 const BlockMatrices<Scalar>& levels) const;

 private:
  /// The derivative of the Lagrangian with respect to the projections.
  Matrix<Scalar> sensitivity(Index b, const Eigen::ArrayXd& electrons,
                             const BlockMatrices<Scalar>& levels) const;

  const System& system_;
  Projectors<Scalar> projectors_;
  AugmentationCharges charges_;
  SiteAverage average_;
  OnSite overlaps_;
  OnSite occupancies_, couplings_;
  Fields potential_;
  BlockMatrices<Scalar> projections_;
};

}  // namespace orthowave::detail
