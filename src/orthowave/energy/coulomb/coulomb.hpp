// The boundary: how charges repel each other, by ∫ρ(r')/|r − r'| .
//
// Periodic: the pseudo-inverse of the Laplacian, 4π/G² without G = 0. Isolated: erfc(αr)/r is too
// short to reach an image and stays periodic, and OpenSpace adds erf(αr)/r without images.
#pragma once

#include <optional>

#include "orthowave/basis/field_basis.hpp"
#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/energy/coulomb/open_space.hpp"
#include "orthowave/energy/term_kinds.hpp"
#include "orthowave/energy/xc/functional.hpp"

namespace orthowave::detail {

class Coulomb {
 public:
  Coulomb(const FieldBasis& basis, const Structure& structure, const Model& model);

  static Traits traits(const Model& model);

  /// Adds the potential of `charge`, and returns its energy in that potential, halved.
  double add_potential(const Eigen::Ref<const Field>& charge, Eigen::Ref<Field> potential) const;

  /// The same boundary for a −∇² that has these eigenvalues in place of G².
  Coulomb with_laplacian(const Eigen::ArrayXd& eigenvalues) const;

  /// Of that energy.
  Matrix3 stress(const Eigen::Ref<const Field>& charge) const;

  /// Of the Gaussians as which the ions' charges must go through add_potential: the narrowest that
  /// the basis holds, to e⁻¹⁸. It is 0 if their potential is −4πZ/G² at every G.
  double ion_width() const { return open_space_ ? 6 / basis_.radius() : 0; }

  /// For products of orbitals on `grid`, with waves up to `radius`: the part of the kernel `mix`
  /// that must not reach the images, if any. `mix` is left with the periodic rest.
  std::optional<OpenSpace> split(const Grid& grid, double radius, ExchangeMix& mix) const;

 private:
  const FieldBasis& basis_;
  Eigen::ArrayXd kernel_;
  Vector3 corner_;
  std::optional<OpenSpace> open_space_;
  mutable Components components_;
};

/// The energy of point charges on the atoms.
IonTerm ion_repulsion(const Structure& structure, const Eigen::ArrayXd& charges,
                      const Model& model);

}  // namespace orthowave::detail
