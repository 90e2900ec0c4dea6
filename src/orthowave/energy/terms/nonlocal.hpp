// The nonlocal pseudopotential V = P·D·P*, with the projectors of all atoms as the columns of P.
#pragma once

#include "orthowave/energy/atomic/projectors.hpp"
#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

template <class Scalar>
class Nonlocal : public OrbitalTerm<Scalar> {
 public:
  explicit Nonlocal(const Projectors<Scalar>& projectors)
      : sites_(projectors.sites()),
        projectors_(projectors),
        couplings_(sites_.within_momenta(sites_.of_species(&Species::coupling))) {}

  Eigen::ArrayXd apply(Index b, const View<Scalar>& x, Columns<Scalar> y) const override {
    if (couplings_.size() == 0) return Eigen::ArrayXd::Zero(x.cols());
    const Matrix<Scalar> projections = projectors_.project(b, x);
    const Matrix<Scalar> weights = sites_.times(couplings_, 0, projections);
    projectors_.add(b, weights, y);
    return RowAlgebra<Scalar>::local_column_inner(projections, weights);
  }

  void add_forces(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons,
                  Forces& forces) const override {
    projectors_.add_forces(b, x, electrons, weights(b, x), forces);
  }

  Matrix3 stress(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons) const override {
    return projectors_.stress(b, x, electrons, weights(b, x));
  }

 private:
  Matrix<Scalar> weights(Index b, const Matrix<Scalar>& x) const {
    return sites_.times(couplings_, 0, projectors_.project(b, x));
  }

  const Sites& sites_;
  const Projectors<Scalar>& projectors_;
  OnSite couplings_;
};

/// The same energy, Σ D_ij·ρ_ij, for a system that works out its occupancies anyway.
class NonlocalOnSite : public OnSiteTerm {
 public:
  static inline const Traits traits = {.projectors = &Species::projectors};

  explicit NonlocalOnSite(const System& system)
      : couplings_(system.sites.of_species(&Species::coupling)) {}

  double add_potentials(const Densities& densities, Potentials& potentials,
                        Precision /*precision*/) const override {
    charge_columns(potentials.on_site).topRows(couplings_.size()).colwise() += couplings_;
    return (charge_columns(densities.on_site).topRows(couplings_.size()).colwise() * couplings_)
        .sum();
  }

 private:
  Eigen::ArrayXd couplings_;
};

}  // namespace orthowave::detail
