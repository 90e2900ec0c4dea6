// The energy ∫ρ·V of the local pseudopotentials.
//
// Periodic: the Coulomb tail's −4πZ/G² is dropped at G = 0 and the finite rest is kept. Isolated:
// the tail is that of a Gaussian charge on the grid, which goes through the Hartree operator.
#pragma once

#include <optional>

#include "orthowave/energy/atomic_field.hpp"
#include "orthowave/energy/hartree.hpp"

namespace orthowave::detail {

class Local {
 public:
  Local(const FieldBasis& basis, const Ions& ions, const Hartree& hartree, Boundary boundary);

  const Field& potential() const { return potential_; }
  Forces forces(const Field& density) const;
  /// For the periodic boundary.
  Matrix3 stress(const Components& density) const { return periodic_.stress(density); }

 private:
  const FieldBasis& basis_;
  const Hartree& hartree_;
  AtomicField periodic_;
  std::optional<AtomicField> charges_;
  Field potential_;
};

}  // namespace orthowave::detail
