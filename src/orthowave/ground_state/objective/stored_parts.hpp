// Where a GroundState keeps the parts of its Densities, and its orbitals.
#pragma once

#include "orthowave/energy/densities.hpp"
#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave::detail {

/// With their names in a result file, in the order of density_parts.
inline constexpr std::array stored_parts = {
    std::pair{"density", &GroundState::density},
    std::pair{"kinetic_density", &GroundState::kinetic_density},
    std::pair{"occupancies", &GroundState::occupancies}};

inline Densities densities_of(const GroundState& state) {
  Densities densities;
  for (std::size_t i = 0; const auto part : density_parts)
    densities.*part = state.*stored_parts[i++].second;
  return densities;
}

inline void store(Densities densities, GroundState& state) {
  for (std::size_t i = 0; const auto part : density_parts)
    state.*stored_parts[i++].second = std::move(densities.*part);
}

/// Gives a block's orbitals in turn, with all ranks' rows, and holds only a few. A spinor has all
/// of spin up first. Collective.
class WholeColumns {
 public:
  WholeColumns(const OrbitalBlock& block, const Communicator& ranks)
      : block_(block), ranks_(ranks) {}

  std::vector<std::complex<double>> operator()(Index j) {
    if (j < first_ || j >= first_ + held_.cols()) {
      const Index batch = 1 + (Index{1} << 17U) / std::max<Index>(1, std::ssize(block_.miller));
      held_ = block_.columns(first_ = j, std::min(batch, block_.eigenvalues.size() - j));
    }
    const auto part = [&, rows = block_.miller.size()](std::size_t number) {
      return ranks_.concatenate<std::complex<double>>(
          {held_.col(j - first_).data() + number * rows, rows});
    };
    std::vector<std::complex<double>> whole = part(0);
    if (block_.components == 2) std::ranges::copy(part(1), std::back_inserter(whole));
    return whole;
  }

 private:
  const OrbitalBlock& block_;
  const Communicator& ranks_;
  Index first_ = 0;
  Eigen::MatrixXcd held_;
};

inline void drop_orbitals(GroundState& state) {
  for (OrbitalBlock& block : state.blocks) block.coefficients = {}, block.fetch = {};
}

}  // namespace orthowave::detail
