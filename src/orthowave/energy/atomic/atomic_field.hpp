// A field made of one spherical function on each atom: f_G = Σ_a F_a(|G|)·e^(−iG·R_a)/Ω.
#pragma once

#include <functional>

#include "orthowave/basis/field_basis.hpp"
#include "orthowave/energy/atomic/ions.hpp"

namespace orthowave::detail {

class AtomicField {
 public:
  using Shape = std::function<Sample(const Species&, double q)>;

  AtomicField(const FieldBasis& basis, const Ions& ions, Shape shape);

  Components components() const;
  /// With each atom's function scaled by its own factor.
  Components components(const Eigen::ArrayXd& scales) const;

  /// −∂/∂R of ∫f·g, for a fixed g.
  Forces forces(const Components& g) const;
  /// (1/Ω)·∂/∂ε of ∫f·g under a strain ε that leaves Ω·g_G fixed, as it does for a density.
  Matrix3 stress(const Components& g) const;

 private:
  template <class Visit>
  void for_each_component(const Visit& visit) const;

  const FieldBasis& basis_;
  const Ions& ions_;
  Shape shape_;
};

}  // namespace orthowave::detail
