#include "orthowave/energy/hamiltonian.hpp"

#include "orthowave/energy/kinetic.hpp"

namespace orthowave::detail {

template <class Scalar>
Hamiltonian<Scalar>::Hamiltonian(const System& system, bool keeps_values)
    : system_(system), nonlocals_(system.blocks.size()), tallies_(system.blocks.spins()) {
  const Blocks& blocks = system.blocks;
  const Index kpoints = std::ssize(blocks.kpoints());
  transforms_.reserve(blocks.size());
  for (Index b = 0; b < blocks.size(); ++b) {
    transforms_.emplace_back(system.grid, *blocks[b].waves, keeps_values);
  }
  blocks.for_each([&](Index b) {
    if (b < kpoints)
      nonlocals_[b] = std::make_shared<Nonlocal<Scalar>>(*blocks[b].waves, system.ions);
  });
  for (Index b = kpoints; b < blocks.size(); ++b) nonlocals_[b] = nonlocals_[b - kpoints];
}

template <class Scalar>
void Hamiltonian<Scalar>::compute_density(const BlockMatrices<Scalar>& x,
                                          const BlockValues& electrons, SpinField& density) {
  const Blocks& blocks = system_.blocks;
  const Index size = system_.grid.size();
  for (auto& of_threads : tallies_) {
    of_threads.resize(thread_count());
    parallel_for(thread_count(), [&](Index thread) { of_threads[thread].setZero(size); });
  }
  blocks.for_each(
      [&](Index b) { transforms_[b].add_density(x[b], electrons[b], tallies_[blocks[b].spin]); });

  density.resize(size, blocks.spins());
  parallel_ranges(size, light_work, [&](Range part) {
    for (int spin = 0; spin < blocks.spins(); ++spin) {
      auto sum = density.col(spin).segment(part.first, part.size);
      sum = 0;
      for (const auto& tally : tallies_[spin]) {
        sum += tally.segment(part.first, part.size).template cast<double>();
      }
    }
  });
  blocks.world().sum({density.data(), density.data() + density.size()});
}

template <class Scalar>
EnergyTerms Hamiltonian<Scalar>::set_density(const SpinField& density) {
  const EnergyTerms energy = system_.potential.evaluate(
      density, potential_, is_single<Scalar> ? Precision::single : Precision::full);
  if constexpr (is_single<Scalar>) {
    single_potential_.resize(potential_.rows(), potential_.cols());
    parallel_ranges(potential_.rows(), light_work, [&](Range part) {
      single_potential_.middleRows(part.first, part.size) =
          potential_.middleRows(part.first, part.size).cast<float>();
    });
  }
  return energy;
}

template <class Scalar>
OrbitalEnergies Hamiltonian<Scalar>::apply(Index b, const View<Scalar>& x, Columns<Scalar> y,
                                           bool as_in_density) {
  const Block& block = system_.blocks[b];
  if constexpr (is_single<Scalar>) {
    transforms_[b].apply_potential(single_potential_.col(block.spin), x, y, as_in_density);
  } else {
    transforms_[b].apply_potential(potential_.col(block.spin), x, y, as_in_density);
  }
  return {add_kinetic<Scalar>(*block.waves, x, y), nonlocals_[b]->add(x, y)};
}

template <class Scalar>
Forces Hamiltonian<Scalar>::forces(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                                   const SpinField& density) const {
  return system_.potential.forces(density) +
         system_.blocks.sum_of<Forces>(Forces::Zero(3, system_.ions.count()), [&](Index b) {
           return nonlocals_[b]->forces(x[b], electrons[b]);
         });
}

template <class Scalar>
Matrix3 Hamiltonian<Scalar>::stress(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                                    const SpinField& density) const {
  return system_.potential.stress(density) +
         system_.blocks.sum_of<Matrix3>(Matrix3::Zero(), [&](Index b) -> Matrix3 {
           return kinetic_stress(*system_.blocks[b].waves, x[b], electrons[b]) +
                  nonlocals_[b]->stress(x[b], electrons[b]);
         });
}

ORTHOWAVE_INSTANTIATE_CLASS(Hamiltonian);

}  // namespace orthowave::detail
