// Projectors so repulsive that the kinetic energy alone is a poor model of H.
//
// With K = 1/(T + shift), the directions K·p of an atom's projectors are 1 + λ times as stiff as K
// assumes. PseudoDojo has λ = 2 in As, 3 in Cd and 7 in Ir. In a GTH potential the deep local
// part makes up for the projectors.
#pragma once

#include "orthowave/basis/plane_waves.hpp"
#include "orthowave/energy/atomic/ions.hpp"

namespace orthowave::detail {

/// C such that P·CC*·P* is the stiff part of an atom's potential, for waves up to q = `reach`. P
/// has a column for each projector and m.
Eigen::MatrixXd stiff_combinations(const Pseudopotential& pseudo,
                                   const std::vector<FormFactor>& projectors, double reach);

/// U such that √K·(I − UU*)·√K is the inverse of T + shift + those directions of V_nl, by
/// Woodbury's formula. It has no columns if no species has any.
template <class Scalar>
Matrix<Scalar> stiff_directions(const PlaneWaves& waves, const Ions& ions, double shift);

}  // namespace orthowave::detail
