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
  if (plan.has_lowest_spin) state.spin_sought_with = plan.calculation.model.xc;
  return state;
}

template <class Scalar>
void summarize(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point,
               const EmptyLevels* empty, GroundState& state) {
  const Blocks& blocks = energy.blocks();
  const Filling& filling = energy.filling();
  state.energy = energy.energy();
  for (int spin = 0; spin < filling.spins() && filling.counts_surplus; ++spin)
    state.energy.entropy += energy.fermi_level(spin) * energy.occupations().surplus[spin];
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
    block.components = blocks.components();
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

// S_z² + N/2 − ‖X↑*·S·X↓‖². Other ranks may hold spin up, so spin down goes round in whole columns.
template <class Scalar>
double spin_squared(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point) {
  constexpr Index batch = 16;
  const Blocks& blocks = energy.blocks();
  const Filling& filling = energy.filling();
  if (filling.spins() == 1) return 0;
  const Index last = blocks.size() - 1;
  const bool has_up = blocks[0].spin == 0, has_down = blocks[last].spin == 1;
  double paired = 0;
  for (Index first = 0; first < filling.orbitals[1] && filling.orbitals[0] > 0; first += batch) {
    const Index count = std::min<Index>(batch, filling.orbitals[1] - first);
    Matrix<Scalar> mine(0, count), down(blocks[0].waves->rows(), count);
    if (has_down)
      blocks.visit(last, [&](Index b) {
        mine = energy.hamiltonian().overlapped(b, point.x[b].middleCols(first, count));
      });
    for (Index j = 0; j < count; ++j) {
      const auto whole = blocks.world().template concatenate<Scalar>(
          {mine.data() + j * mine.rows(), mine.data() + (j + 1) * mine.rows()});
      std::copy_n(whole.data() + blocks[0].waves->local.first, down.rows(), down.col(j).data());
    }
    if (has_up)
      blocks.visit(
          0, [&](Index b) { paired += energy.algebra().overlap(point.x[b], down).squaredNorm(); });
  }
  const double along_z = (filling.counts[0] - filling.counts[1]) / 2;
  return along_z * along_z + filling.electrons() / 2 - blocks.world().broadcast(paired);
}

template double spin_squared(const KohnSham<double>&, const Orbitals<double>&);
template double spin_squared(const KohnSham<Complex>&, const Orbitals<Complex>&);

#define INSTANTIATE(S)                                                                    \
  template void summarize(const KohnSham<S>&, const Orbitals<S>&, const EmptyLevels*,     \
                          GroundState&);                                                  \
  template void attach_orbitals(const Blocks&, StoredBlocks<S>, const EmptyLevels*, bool, \
                                GroundState&);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
