// The energy that a charge c gains in a dielectric, by ∇·ε∇φ = −4πc.
//
// With g = √ε and ψ = gφ that is ψ = K(c/g − Qψ), where K is Coulomb's operator and Q = ∇²g/4πg
// (Fisicaro et al., J. Chem. Phys. 144, 014103). Q lives on the cavity's shell, so K may have any
// boundary. With ψ = K(c + w), the gain is the maximum over w of
//
//   ⟨c/g − c, ψ⟩ − ½⟨w, Kw⟩ − ½⟨ψ, Qψ⟩.
//
// Both ∇² and K⁻¹ are one Stencil. Then the problem is ∇·ε∇ with ε = g·g′ on each edge of the grid,
// which is positive however rough a trial density makes the cavity.
//
// Conjugate gradients find it from the last call's w, which in a descent takes a step or two.
#pragma once

#include "orthowave/energy/coulomb/coulomb.hpp"
#include "orthowave/energy/solvent/stencil.hpp"

namespace orthowave::detail {

class Dielectric {
 public:
  Dielectric(const FieldBasis& basis, const Coulomb& coulomb);

  /// Returns the gain, and replaces c and g by its derivatives with respect to them.
  double differentiate(Field& charge, Field& root, Precision precision);

 private:
  void solve(Precision precision);
  /// Returns ⟨charge, K·charge⟩.
  double potential_of(const Field& charge, Field& potential) const;
  /// The integral of what body(first point, count) sums.
  double integrate(const std::function<double(Index, Index)>& body) const;

  const Grid& grid_;
  Stencil stencil_;
  Coulomb coulomb_;
  Field bare_, q_;               // Kc and Q
  Field induced_, response_;     // w and Kw
  Field residual_, correction_;  // c/g − c − Qψ − w, and K times it
  Field step_, step_response_;
};

}  // namespace orthowave::detail
