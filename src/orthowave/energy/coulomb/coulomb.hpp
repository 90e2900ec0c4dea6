// The boundary: how charges repel each other, by ∫ρ(r')/|r − r'| .
//
// Periodic: the pseudo-inverse of the Laplacian, 4π/G² without G = 0. Isolated: erfc(αr)/r is too
// short to reach an image and stays periodic, and OpenSpace adds erf(αr)/r without images. A slab
// is the same, but for the images in its plane. A layer has a periodic kernel that is cut off.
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

  /// The same boundary for a −∇² that has these eigenvalues in place of G². A slab's kernel also
  /// gets a constant that makes it positive, which neutral charges do not feel.
  Coulomb with_laplacian(const Eigen::ArrayXd& eigenvalues) const;

  /// Of that energy.
  Matrix3 stress(const Eigen::Ref<const Field>& charge) const;

  /// Of the Gaussians as which the ions' charges must go through add_potential. It is 0 if their
  /// potential is −4πZ/G² at every G.
  double ion_width() const { return ion_width_; }

  /// For products of orbitals on `grid`, with waves up to `radius`: the part of the kernel `mix`
  /// that must not reach the images, if any. `mix` is left with the periodic rest.
  std::optional<OpenSpace> split(const Grid& grid, double radius, ExchangeMix& mix) const;

 private:
  Eigen::ArrayXd layer_kernel(const Cell& cell, int axis) const;

  const FieldBasis& basis_;
  Eigen::ArrayXd kernel_;
  std::optional<int> layer_axis_;
  double slab_height_ = 0, ion_width_ = 0;
  double alpha_ = 0;  // of the split
  Vector3 corner_;
  std::optional<OpenSpace> open_space_;
  mutable Components components_;
};

/// The energy of point charges on the atoms.
IonTerm ion_repulsion(const Structure& structure, const Eigen::ArrayXd& charges,
                      const Model& model);

}  // namespace orthowave::detail
