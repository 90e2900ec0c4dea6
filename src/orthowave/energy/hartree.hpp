// The Hartree energy ½∫∫ρ(r)ρ(r')/|r − r'|.
//
// Periodic: the pseudo-inverse of the Laplacian, 4π/G² without G = 0. Isolated: erfc(αr)/r is too
// short to reach an image and stays periodic, and OpenSpace adds erf(αr)/r without images.
#pragma once

#include <optional>

#include "orthowave/basis/field_basis.hpp"
#include "orthowave/energy/model.hpp"
#include "orthowave/energy/open_space.hpp"

namespace orthowave::detail {

class Hartree {
 public:
  Hartree(const FieldBasis& basis, const Structure& structure, Boundary boundary);

  /// Adds the potential of `density`, and returns its energy.
  double add_potential(const Eigen::Ref<const Field>& density, Eigen::Ref<Field> potential) const;

  /// For the periodic boundary.
  Matrix3 stress(const Components& density) const;

 private:
  const FieldBasis& basis_;
  Eigen::ArrayXd kernel_;
  std::optional<OpenSpace> open_space_;
  mutable Components components_;
};

}  // namespace orthowave::detail
