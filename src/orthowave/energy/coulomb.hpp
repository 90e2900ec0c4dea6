// The potential ∫ρ(r')/|r − r'| of a charge on the grid.
//
// Periodic: the pseudo-inverse of the Laplacian, 4π/G² without G = 0. Isolated: erfc(αr)/r is too
// short to reach an image and stays periodic, and OpenSpace adds erf(αr)/r without images.
#pragma once

#include <optional>

#include "orthowave/basis/field_basis.hpp"
#include "orthowave/energy/model.hpp"
#include "orthowave/energy/open_space.hpp"

namespace orthowave::detail {

class Coulomb {
 public:
  Coulomb(const FieldBasis& basis, const Structure& structure, Boundary boundary);

  /// Adds the potential of `charge`, and returns its energy in that potential, halved.
  double add_potential(const Eigen::Ref<const Field>& charge, Eigen::Ref<Field> potential) const;

  /// The periodic part, for each G.
  const Eigen::ArrayXd& kernel() const { return kernel_; }

 private:
  const FieldBasis& basis_;
  Eigen::ArrayXd kernel_;
  std::optional<OpenSpace> open_space_;
  mutable Components components_;
};

}  // namespace orthowave::detail
