#include "orthowave/ground_state/detail/summary.hpp"

namespace orthowave::detail {
namespace {

template <class Scalar>
Spectrum<Scalar> natural_frame(const KohnSham<Scalar>& energy, Index b) {
  const BlockState<Scalar>& state = energy.state(b);
  if (!energy.filling().smeared()) return energy.algebra().diagonalize(state.projected);
  return {state.levels - energy.level_offset(energy.blocks()[b].spin), state.frame};
}

}  // namespace

template <class Scalar>
void diagonalize(const KohnSham<Scalar>& energy, Orbitals<Scalar>& point) {
  energy.blocks().for_each([&](Index b) {
    const Spectrum<Scalar> frame = natural_frame(energy, b);
    point.x[b] = energy.algebra().product(point.x[b], frame.vectors);
    if (!point.levels.empty()) point.levels[b] = diagonal_matrix<Scalar>(frame.values);
  });
}

template <class Scalar>
void summarize(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point,
               const EmptyLevels* empty, GroundState& state) {
  const Blocks& blocks = energy.blocks();
  const Filling& filling = energy.filling();
  state.energy = energy.energy();
  state.residual = energy.residual();
  state.density = energy.density();
  state.real_orbitals = !is_complex<Scalar>;
  state.orbitals =
      static_cast<int>(blocks.sum([&](Index b) { return static_cast<double>(point.x[b].cols()); }));
  if (filling.smeared()) state.fermi_level = energy.fermi_level(0);
  if (filling.smeared() && !filling.one_fermi_level) state.fermi_level_down = energy.fermi_level(1);

  state.blocks.assign(blocks.total(), {});
  BlockValues levels(blocks.size());
  BlockValues occupations(blocks.size());
  blocks.for_each([&](Index b) {
    const PlaneWaves& waves = *blocks[b].waves;
    const Spectrum<Scalar> frame = natural_frame(energy, b);
    OrbitalBlock& block = state.blocks[blocks[b].index];
    block.miller.assign(waves.local_miller().begin(), waves.local_miller().end());
    block.coefficients =
        convert<Complex>(waves, energy.algebra().product(point.x[b], frame.vectors));
    levels[b] = frame.values;
    occupations[b] = filling.capacity * energy.occupations().fractions[b];
    if (!empty) return;
    const Index extra = empty->values(b).size();
    const Index total = levels[b].size() + extra;
    block.coefficients.conservativeResize(Eigen::NoChange, total);
    block.coefficients.rightCols(extra) = empty->vectors(b);
    levels[b].conservativeResize(total);
    levels[b].tail(extra) = empty->values(b);
    occupations[b].conservativeResizeLike(Eigen::ArrayXd::Zero(total));
  });

  levels = blocks.from_all_groups(levels);
  occupations = blocks.from_all_groups(occupations);
  state.magnetization = 0;
  for (int index = 0; index < blocks.total(); ++index) {
    OrbitalBlock& block = state.blocks[index];
    block.kpoint = blocks.kpoint_of(index);
    block.spin = blocks.spin_of(index);
    block.eigenvalues = levels[index];
    block.occupations = occupations[index];
    if (block.miller.empty()) block.coefficients.resize(0, block.eigenvalues.size());
    if (filling.spins() == 2) {
      state.magnetization += (1 - 2 * block.spin) * block.kpoint.weight * block.occupations.sum();
    }
  }
}

#define INSTANTIATE(S)                                         \
  template void diagonalize(const KohnSham<S>&, Orbitals<S>&); \
  template void summarize(const KohnSham<S>&, const Orbitals<S>&, const EmptyLevels*, GroundState&);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
