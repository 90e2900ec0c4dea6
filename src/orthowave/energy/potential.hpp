// The terms of the energy that depend on the orbitals only through the density, or not at all.
#pragma once

#include "orthowave/energy/ewald.hpp"
#include "orthowave/energy/hartree.hpp"
#include "orthowave/energy/local.hpp"
#include "orthowave/energy/terms.hpp"
#include "orthowave/energy/xc.hpp"

namespace orthowave::detail {

class Potential {
 public:
  Potential(const FieldBasis& basis, const Ions& ions, const Model& model, int spins,
            const Communicator& ranks);
  Potential(const Potential&) = delete;
  Potential& operator=(const Potential&) = delete;

  /// Sets `potential` to the derivative of the returned terms with respect to `density`.
  EnergyTerms evaluate(const SpinField& density, SpinField& potential, Precision precision) const;

  /// About how far the potential lies above the highest filled level, over most of the cell.
  double typical_size() const { return typical_size_; }

  Forces forces(const SpinField& density) const;
  Matrix3 stress(const SpinField& density) const;

 private:
  const FieldBasis& basis_;
  Hartree hartree_;
  Local local_;
  ExchangeCorrelation xc_;
  Field external_;  // empty without a harmonic potential
  Repulsion repulsion_;
  double typical_size_ = 0.5;
  mutable Field both_spins_;
};

}  // namespace orthowave::detail
