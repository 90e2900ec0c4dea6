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
  Eigen::ArrayXd kernel(const Vector3& q) const { return kernel(shape_, q); }

  /// A cell, and what the kernel takes from it.
  struct Shape {
    Cell cell;
    double cut_radius = 0;  ///< of Divergence::spherical
    double origin = 0;      ///< the value at q + G = 0
  };

  /// The cell under each of the six small strains, in both directions.
  std::vector<Shape> strained_shapes() const;
  /// The stress of Σ weights·kernel(q)/Ω.
  Matrix3 stress(const std::vector<Shape>& strained, const Vector3& q,
                 const Eigen::ArrayXd& weights) const;

  WholeZone zone;
  Grid grid;  ///< on which the products are made
  std::vector<Miller> waves;
  std::optional<OpenSpace> open_space;

 private:
  Eigen::ArrayXd kernel(const Shape& shape, const Vector3& q) const;
  double at(const Shape& shape, double squared) const;
  /// 8/7 or 0 with the extrapolation, and else 1.
  double weight_at(const Vector3& wave) const;
  double at_origin(const Shape& shape) const;

  ExactExchange settings_;
  ExchangeMix mix_;
  double ecut_;
  Shape shape_;
};

}  // namespace orthowave::detail
