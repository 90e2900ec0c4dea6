// An unpolarized LDA to single precision, some thirty times faster than libxc.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

/// Parabolas in x = r_s⁻³, 32 to each octave, found by the leading bits of x. Fits that change form
/// at r_s = 1, such as Perdew and Zunger's, do so at the end of a piece.
class LdaTable {
 public:
  explicit LdaTable(const Functional& functional);

  /// Adds the potential at this density, and returns the energy per volume, which is odd in it.
  double add_potential(double density, double& potential) const {
    const auto x = static_cast<float>(4 * pi / 3 * std::abs(density));
    const std::uint32_t bits =
        std::clamp(std::bit_cast<std::int32_t>(x), lowest, highest - 1) - lowest;
    const Piece& piece = pieces_[bits >> shift];
    const float t = static_cast<float>(bits & (piece_width - 1)) / piece_width - 0.5F;
    const auto at_t = [t](const Parabola& c) { return c[0] + t * (c[1] + t * c[2]); };
    potential += at_t(piece.potential);
    return density * at_t(piece.energy);
  }

 private:
  using Parabola = std::array<float, 3>;
  struct Piece {
    Parabola energy;  // per electron
    Parabola potential;
  };

  static constexpr int shift = 23 - 5;
  static constexpr std::int32_t piece_width = 1 << shift;
  static constexpr auto lowest = std::bit_cast<std::int32_t>(0x1p-40F);
  static constexpr auto highest = std::bit_cast<std::int32_t>(0x1p12F);

  std::vector<Piece> pieces_;
};

}  // namespace orthowave::detail
