// From the solver's variables to a GroundState.
#include "orthowave/ground_state/run/stages.hpp"

namespace orthowave::detail {

GroundState outline_of(const RunPlan& plan) {
  GroundState state;
  state.method = plan.options.method;
  state.notes = plan.sizes.notes;
  state.structure = plan.calculation.structure;
  state.ecut = plan.calculation.basis.ecut;
  state.grid = plan.sizes.grid;
  state.plane_waves = plan.sizes.plane_waves;
  state.electrons = plan.sizes.electrons;
  state.space_group = plan.sizes.space_group;
  return state;
}

template <class Scalar>
void summarize(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point,
               const EmptyLevels* empty, GroundState& state) {
  const Blocks& blocks = energy.blocks();
  const Filling& filling = energy.filling();
  state.energy = energy.energy();
  state.residual = energy.residual();

  state.real_orbitals = !is_complex<Scalar>;
  state.orbitals =
      static_cast<int>(blocks.sum([&](Index b) { return static_cast<double>(point.x.cols(b)); }));
  if (filling.smeared()) state.fermi_level = energy.fermi_level(0);
  if (filling.smeared() && !filling.one_fermi_level) state.fermi_level_down = energy.fermi_level(1);

  state.blocks.assign(blocks.total(), {});
  BlockValues levels(blocks.size());
  BlockValues occupations(blocks.size());
  blocks.for_each([&](Index b) {
    const PlaneWaves& waves = *blocks[b].waves;
    const Spectrum<Scalar> frame = energy.natural_frame(b);
    OrbitalBlock& block = state.blocks[blocks[b].index];
    block.miller.assign(waves.local_miller().begin(), waves.local_miller().end());

    levels[b] = frame.values;
    occupations[b] = filling.capacity * energy.occupations().fractions[b];
    if (!empty) return;
    const Index extra = empty->values(b).size();
    const Index total = levels[b].size() + extra;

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

template <class Scalar>
void attach_orbitals(const Blocks& blocks, StoredBlocks<Scalar> x, const EmptyLevels* empty,
                     bool defers, GroundState& state) {
  const auto held = std::make_shared<StoredBlocks<Scalar>>(std::move(x));
  const auto shared_blocks = std::make_shared<const Blocks>(blocks);
  blocks.for_each([&](Index b) {
    const PlaneWaves& waves = *blocks[b].waves;
    if (const Index extra = empty ? empty->values(b).size() : 0; extra > 0) {
      (*held)[b].conservativeResize(Eigen::NoChange, held->cols(b) + extra);
      (*held)[b].rightCols(extra) = convert<Scalar>(waves, empty->vectors(b));
    }
    OrbitalBlock& block = state.blocks[blocks[b].index];
    if (!defers) {
      block.coefficients = convert<Complex>(waves, held->take(b));
      return;
    }
    block.fetch = [held, shared_blocks, b](Index first, Index count) {
      Eigen::MatrixXcd columns;
      shared_blocks->visit(b, [&](Index /*b*/) {
        columns = convert<Complex, Scalar>(*(*shared_blocks)[b].waves,
                                           std::as_const(*held)[b].middleCols(first, count));
      });
      return columns;
    };
  });
}

#define INSTANTIATE(S)                                                                    \
  template void summarize(const KohnSham<S>&, const Orbitals<S>&, const EmptyLevels*,     \
                          GroundState&);                                                  \
  template void attach_orbitals(const Blocks&, StoredBlocks<S>, const EmptyLevels*, bool, \
                                GroundState&);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
