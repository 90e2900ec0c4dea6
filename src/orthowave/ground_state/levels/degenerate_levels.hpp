// With smearing, levels that share their electrons evenly may be a saddle point, as in an atom's
// open shell. Its way down starts from rounding errors, which the tolerance hides.
#pragma once

#include "orthowave/ground_state/objective/kohn_sham.hpp"
#include "orthowave/ground_state/start/noise.hpp"

namespace orthowave::detail {

/// Splits the partly filled levels of `point`, whose η is diagonal, at random and by about `size`.
/// A descent then returns to a minimum, and leaves a saddle.
template <class Scalar>
void split_open_levels(const KohnSham<Scalar>& energy, std::uint64_t seed, double size,
                       Orbitals<Scalar>& point) {
  for (Index b = 0; b < energy.blocks().size(); ++b) {
    const Eigen::ArrayXd& f = energy.occupations().fractions[b];
    const Range open{(f > 0.98).count(), (f <= 0.98 && f > 0.02).count()};
    std::uint64_t bits = scrambled(seed) + energy.blocks()[b].index;
    for (Index j = open.first; j < open.end() && open.size > 1; ++j) {
      for (Index i = open.first; i <= j; ++i) {
        bits = scrambled(bits);
        const auto shift = RealOf<Scalar>(size * 0x1p-31 * static_cast<std::int32_t>(bits));
        point.eta[b](i, j) += shift;
        point.eta[b](j, i) += shift;
      }
    }
  }
}

}  // namespace orthowave::detail
