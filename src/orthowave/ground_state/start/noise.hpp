// Smooth random orbitals that depend on the seed alone, not on threads or ranks.
#pragma once

#include <cstdint>

#include "orthowave/basis/blocks.hpp"

namespace orthowave::detail {

/// Without noise of about this norm, symmetry can hold an iteration at a saddle point.
inline constexpr double symmetry_breaking_noise = 1e-3;

/// SplitMix64's finalizer. A hash, unlike a generator, gives each rank its own rows directly.
inline std::uint64_t scrambled(std::uint64_t bits) {
  bits += 0x9e3779b97f4a7c15U;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31U);
}

/// Adds to each column a random function whose norm is about `size`.
template <class Scalar>
void add_noise(const Block& block, std::uint64_t seed, double size, Columns<Scalar> orbitals) {
  using Real = RealOf<Scalar>;
  const PlaneWaves& waves = *block.waves;
  auto x = waves.parts(orbitals);
  const Eigen::ArrayXd envelope = (1 + waves.kinetic.square()).inverse();
  const double variance = (is_complex<Scalar> ? 2 : 1) * waves.components *
                          waves.ranks.sum(envelope.square().sum()) / 3;
  const ArrayOf<Real> scale = (envelope * (size * 0x1p-31 / std::sqrt(variance))).cast<Real>();
  parallel_for(x.cols(), [&](Index j) {
    const std::uint64_t stream = scrambled(scrambled(scrambled(seed) + block.index) + j);
    for (Index i = 0; i < x.rows(); ++i) {
      const std::uint64_t bits = scrambled(stream + waves.local.first + i);
      Scalar value = Real(static_cast<std::int32_t>(bits));
      if constexpr (is_complex<Scalar>) value.imag(Real(static_cast<std::int32_t>(bits >> 32U)));
      x(i, j) += scale[i] * value;
    }
  });
}

}  // namespace orthowave::detail
