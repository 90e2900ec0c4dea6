// A field made of one spherical function on each atom: f_G = Σ_a F_a(|G|)·e^(−iG·R_a)/Ω.
#pragma once

#include <functional>

#include "orthowave/basis/field_basis.hpp"
#include "orthowave/energy/atomic/ions.hpp"

namespace orthowave::detail {

class AtomicField {
 public:
  using Shape = std::function<Sample(const Species&, double q)>;

  /// A shape with a name, which must be a literal, is kept in any tables of the ions.
  AtomicField(const FieldBasis& basis, const Ions& ions, Shape shape, std::string_view name = {});

  Components components() const;
  /// With each atom's function scaled by its own factor.
  Components components(const Eigen::ArrayXd& scales) const;

  /// −∂/∂R of ∫f·g, for a fixed g.
  Forces forces(const Components& g) const;
  /// (1/Ω)·∂/∂ε of ∫f·g under a strain ε that leaves Ω·g_G fixed, as it does for a density.
  Matrix3 stress(const Components& g) const;

 private:
  template <class Visit>
  void for_each_component(const Visit& visit, bool needs_slopes = false) const;
  /// Null if none is kept, and empty if the shape is zero.
  const Eigen::ArrayXd* table_of(int species) const;

  const FieldBasis& basis_;
  const Ions& ions_;
  Shape shape_;
  std::string_view name_;
};

}  // namespace orthowave::detail
