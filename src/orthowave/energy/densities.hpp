// The one argument of the energy, and its derivative.
#pragma once

#include <array>

#include "orthowave/basis/grid.hpp"

namespace orthowave::detail {

/// A real symmetric matrix for the projectors of each atom, one after another, with a column for
/// each spin. The occupancies ρ_ij = Σ electrons·⟨ψ|p_i⟩⟨p_j|ψ⟩ are such, and so are the couplings
/// ∂E/∂ρ_ij. Spinors have four Hermitian matrices instead: see atomic/pauli.hpp.
using OnSite = Eigen::ArrayXXd;

/// A part that no term needs is empty.
struct Densities {
  SpinField charge = {};   ///< ρ
  SpinField kinetic = {};  ///< τ
  OnSite on_site = {};     ///< the occupancies of every set of projectors
};

/// The derivative of the energy with respect to each part.
using Potentials = Densities;

/// For code that treats all parts alike, or all that live on the grid. ρ comes first.
inline constexpr std::array density_parts = {&Densities::charge, &Densities::kinetic,
                                             &Densities::on_site};
inline constexpr std::array parts_on_grid = {&Densities::charge, &Densities::kinetic};

}  // namespace orthowave::detail
