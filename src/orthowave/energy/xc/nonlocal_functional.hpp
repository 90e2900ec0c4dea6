// Nonlocal correlation, ½∫∫ w(r)·φ(q(r), q(r′), |r − r′|)·w(r′), where q and w depend on ρ and ∇ρ.
// With θ_α = w·(spline α at q), it is a sum of convolutions ½·Σ θ_α·φ_αβ·θ_β.
//
// vdW-DF has w = ρ, and with spin the q of Thonhauser et al., Phys. Rev. Lett. 115, 136402. rVV10
// sees only the total density.
#pragma once

#include "orthowave/energy/term_kinds.hpp"
#include "orthowave/energy/xc/nonlocal_kernel.hpp"
#include "orthowave/energy/xc/sloped_fields.hpp"

namespace orthowave::detail {

/// It has the members of a GridFunctional.
class NonlocalFunctional {
 public:
  NonlocalFunctional(const FieldBasis& basis, const Model& model, int spins, const Cores& cores,
                     const Communicator& ranks);

  double add_potentials(const Densities& densities, Potentials& potentials,
                        Precision precision) const;
  Matrix3 stress(const Densities& densities, Potentials& potentials) const;

 private:
  /// Calls body(first point, number of points, q, w) with Jets of the fields as they are loaded.
  template <int count, class Body>
  void for_each_stretch(const Body& body) const;
  template <int count>
  double differentiate(Matrix3* of_kernel) const;
  /// Turns θ(G) into Σ φ·θ, and returns the energy.
  double convolve(Matrix3* of_kernel) const;
  double evaluate(const Densities& densities, Potentials& potentials, Matrix3* of_kernel) const;

  const FieldBasis& basis_;
  NonlocalPart part_;
  int spins_;
  const NonlocalKernel& kernel_;
  mutable SlopedFields<double> fields_;
  mutable Eigen::ArrayXXcd thetas_;  // a column for each α
};

}  // namespace orthowave::detail
