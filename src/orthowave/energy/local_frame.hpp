// A non-collinear density as a collinear one, ρ± = (ρ ± μ)/2 with μ = |m|: Kübler, Höck, Sticht and
// Williams, J. Phys. F 18, 469.
//
// Where m turns over, |m| has a kink that a GGA would feel. So while m stays near an axis, μ takes
// its sign along that, as in pw.x. Ours is the principal axis of m, so that turning all spins
// changes nothing. The kink and the jump are rounded off.
#pragma once

#include "orthowave/energy/densities.hpp"

namespace orthowave::detail {

/// Of ∫|m|², the share across the principal axis: 0 if m is collinear, and ⅔ at most.
double share_off_axis(const SpinField& density);

class LocalFrame {
 public:
  enum class Kind { plain, rounded, with_sign };

  /// It refers to the four columns of `density`.
  LocalFrame(const SpinField& density, Kind kind);

  /// ρ₊ and ρ₋
  SpinField collinear() const;
  /// V and B, from the derivatives with respect to those.
  SpinField potential_of(const SpinField& collinear) const;

 private:
  /// μ, with its derivatives with respect to ρ, |m|² and the part of m along the axis.
  struct Point {
    double value, by_rho, by_square, by_along;
  };

  Vector3 magnetization(Index i) const { return {density_(i, 1), density_(i, 2), density_(i, 3)}; }
  Point at(Index i) const;

  const SpinField& density_;
  Kind kind_;
  Vector3 axis_ = Vector3::Zero();
  Matrix3 yield_ = Matrix3::Zero();  // the axis changes by yield·δ(Σ mmᵀ)·axis
};

}  // namespace orthowave::detail
