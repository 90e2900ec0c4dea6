// The density of each spin with its gradient, in the LaneOrder of the grid. A functional does not
// care about the order of the points, and the transforms are twice as fast in their own.
#pragma once

#include "orthowave/basis/field_basis.hpp"
#include "orthowave/parallel/scalar.hpp"

namespace orthowave::detail {

template <class Real>
class SlopedFields {
 public:
  /// `core` is added to each spin, unless it is empty.
  SlopedFields(const FieldBasis& basis, const Components& core, int spins, bool has_gradient);

  void load(const Eigen::Ref<const SpinField>& density);
  /// For `values` that have become ∂e/∂ρ, and `slopes` ∂e/∂∇ρ: adds ∂e/∂ρ − ∇·(∂e/∂∇ρ).
  void add_potential_to(Eigen::Ref<SpinField> potential);

  using Fields = Eigen::Array<Real, Eigen::Dynamic, Eigen::Dynamic>;
  Fields values;  ///< a column for each spin
  Fields slopes;  ///< column 3·spin + axis; none without a gradient

 private:
  using Waves = ArrayOf<std::complex<Real>>;

  /// out = keep·out + factor·i·G_axis·in/N, for a grid of N points.
  void differentiate(const Waves& in, int axis, Real factor, bool keep, Waves& out) const;

  LaneOrder<Real> order_;
  std::shared_ptr<const LaneTransform<Real>> transform_;
  ArrayOf<Real> core_;
  Fields vectors_;  // G/N, a column for each axis
  Waves waves_, derivative_;
};

}  // namespace orthowave::detail
