// Projectors that make the kinetic energy alone a poor model of H − εS.
//
// With K = 1/(T + shift), the directions K·p of an atom's projectors are 1 + λ times as stiff as K
// assumes. PseudoDojo has λ = 2 in As, 3 in Cd and 7 in Ir. In a GTH potential the deep local
// part makes up for the projectors. An overlap S makes some directions far stiffer, and some
// softer.
#pragma once

#include "orthowave/basis/plane_waves.hpp"
#include "orthowave/energy/atomic/projectors.hpp"

namespace orthowave::detail {

/// P*KP and P*K·V·KP for the radial projectors of a neutral atom with the local potential V, and
/// waves up to q = `reach`.
std::pair<Eigen::MatrixXd, Eigen::MatrixXd> radial_stiffness(
    const Pseudopotential& pseudo, const std::vector<FormFactor>& projectors, double reach);

/// √K·(I + √K·P·C·P*·√K)·√K is the inverse of T + shift + the unusual directions of P·M·P*.
template <class Scalar>
struct StiffDirections {
  /// `couplings` have M in their first column.
  StiffDirections(const Projectors<Scalar>& projectors, Index b, const PlaneWaves& waves,
                  const OnSite& couplings, double shift);

  std::vector<Index> columns;  ///< of P that take part, which are often none
  Matrix<Scalar> changes;      ///< C
};

}  // namespace orthowave::detail
