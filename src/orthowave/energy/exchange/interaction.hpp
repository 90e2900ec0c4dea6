// How two products of orbitals repel each other in exact exchange: the kernel v(q + G), and for an
// isolated system its smooth part in open space.
#pragma once

#include "orthowave/basis/whole_zone.hpp"
#include "orthowave/energy/system.hpp"
#include "orthowave/energy/xc/functional.hpp"

namespace orthowave::detail {

/// Throws InputError for settings or k-points that exact exchange cannot take.
void check_exchange(const Model& model, const Structure& structure, const BasisSettings& basis,
                    const SymmetryOperations& symmetry);

class ExchangeInteraction {
 public:
  explicit ExchangeInteraction(const System& system);

  /// At each of the waves, for q in units of the reciprocal vectors.
  Eigen::ArrayXd kernel(const Vector3& q) const;

  WholeZone zone;
  Grid grid;  ///< on which the products are made
  std::vector<Miller> waves;
  std::optional<OpenSpace> open_space;

 private:
  double at(double squared) const;
  /// 8/7 or 0 with the extrapolation, and else 1.
  double weight_at(const Vector3& wave) const;
  double at_origin(double ecut) const;

  ExactExchange settings_;
  ExchangeMix mix_;
  double cut_radius_ = 0;  // of Divergence::spherical
  double origin_ = 0;
};

}  // namespace orthowave::detail
