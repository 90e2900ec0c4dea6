// The density of each spin with its gradient, in the LaneOrder of the grid. A functional does not
// care about the order of the points, and the transforms are twice as fast in their own.
#pragma once

#include "orthowave/basis/field_basis.hpp"
#include "orthowave/energy/densities.hpp"
#include "orthowave/parallel/communicator.hpp"
#include "orthowave/parallel/scalar.hpp"

namespace orthowave::detail {

/// What the model cores add to each spin. Either may be empty.
struct Cores {
  Components charge, kinetic;
};

template <class Real>
class SlopedFields {
 public:
  SlopedFields(const FieldBasis& basis, const Cores& cores, int spins, bool has_gradient,
               bool has_tau);

  void load(const Densities& densities);
  /// For `values` that have become ∂e/∂ρ, and `slopes` ∂e/∂∇ρ: adds ∂e/∂ρ − ∇·(∂e/∂∇ρ), and any
  /// ∂e/∂τ.
  void add_potentials_to(Potentials& potentials);

  /// For a functional of this energy: its stress, but for any that does not go through these
  /// fields. `gradients` are the slopes as they were loaded, and the ranks share the points.
  Matrix3 stress(const Eigen::ArrayXXd& gradients, const Densities& densities,
                 const Potentials& potentials, double energy, const Communicator& ranks) const;

  using Fields = Eigen::Array<Real, Eigen::Dynamic, Eigen::Dynamic>;
  Fields values;  ///< a column for each spin, and as many more for any τ
  Fields slopes;  ///< column 3·spin + axis; none without a gradient

 private:
  using Waves = ArrayOf<std::complex<Real>>;

  /// out = keep·out + factor·i·G_axis·in/N, for a grid of N points.
  void differentiate(const Waves& in, int axis, Real factor, bool keep, Waves& out) const;

  const Grid& grid_;
  int spins_;
  LaneOrder<Real> order_;
  std::shared_ptr<const LaneTransform<Real>> transform_;
  std::array<ArrayOf<Real>, 2> cores_;  // of ρ and τ
  Fields vectors_;                      // G/N, a column for each axis
  Waves waves_, derivative_;
};

}  // namespace orthowave::detail
