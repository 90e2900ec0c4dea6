// The augmentation charges of all atoms, in the components of the density:
//
//   n_G = Σ_a e^(−iG·R_a)·Σ_ij ρ_ij·Q_ij(G)/Ω
//
// It is linear in the occupancies ρ. Its adjoint takes a potential to the couplings ∫V·Q_ij.
#pragma once

#include "orthowave/basis/field_basis.hpp"
#include "orthowave/energy/atomic/atomic_functions.hpp"
#include "orthowave/energy/atomic/on_site.hpp"
#include "orthowave/energy/atomic/phases.hpp"

namespace orthowave::detail {

/// The component ε_αβ of a strain.
using StrainComponent = std::array<int, 2>;

class AugmentationCharges {
 public:
  /// The components of a field, with a column for each spin.
  using Fields = Eigen::ArrayXXcd;

  /// The ranks share the waves.
  AugmentationCharges(const FieldBasis& basis, const Ions& ions, const Sites& sites,
                      Communicator ranks);

  Fields density(const OnSite& occupancies) const;
  /// With `strain`, their derivatives with respect to it.
  OnSite couplings(const Fields& potential, std::optional<StrainComponent> strain = {}) const;

  // Of the charges in this potential.
  Forces forces(const OnSite& occupancies, const Fields& potential) const;
  Matrix3 stress(const OnSite& occupancies, const Fields& potential) const;

 private:
  struct Kind {
    const ChargeShapes& shapes;
    std::vector<int> atoms;
    Phases phases;
  };

  /// Calls visit(kind, waves, values, phases) from several threads. For each of some waves,
  /// `values` has a row with the real factor of each channel, and `phases` one with that of each
  /// atom.
  template <class Visit>
  void for_each_stretch(std::optional<StrainComponent> strain, const Visit& visit) const;

  const FieldBasis& basis_;
  const Sites& sites_;
  Communicator ranks_;
  int atoms_;
  int most_l_ = 0;
  std::vector<Kind> kinds_;
};

}  // namespace orthowave::detail
