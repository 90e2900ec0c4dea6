#include "orthowave/energy/hamiltonian.hpp"

namespace orthowave::detail {

template <class Scalar>
Hamiltonian<Scalar>::Hamiltonian(const System& system)
    : system_(system),
      tallies_(system.blocks.spins()),
      order_(system.grid.shape),
      ordered_potentials_(system.blocks.spins(), ArrayOf<RealOf<Scalar>>::Zero(order_.size())) {
  transforms_.reserve(system.blocks.size());
  for (Index b = 0; b < system.blocks.size(); ++b) {
    transforms_.emplace_back(system.grid, *system.blocks[b].waves);
  }
  for (const Term& entry : system.terms) {
    if (const auto make = std::get<Term::Maker<OrbitalTerm<Scalar>>>(entry.of_orbitals))
      terms_.push_back({entry.reported_as, make(system)});
  }
}

template <class Scalar>
EnergyTerms Hamiltonian<Scalar>::evaluate(const BlockMatrices<Scalar>& x,
                                          const BlockValues& electrons, SpinField& density,
                                          BlockMatrices<Scalar>& y) {
  compute_density(x, electrons, density);
  EnergyTerms energy = set_density(density);

  y.resize(x.size());
  const Index count = std::ssize(terms_);
  const auto sums =
      system_.blocks.sum_of<Eigen::ArrayXd>(Eigen::ArrayXd::Zero(count), [&](Index b) {
        y[b].resizeLike(x[b]);
        transforms_[b].apply_potential(ordered_potentials_[system_.blocks[b].spin], x[b], y[b]);
        Eigen::ArrayXd energies(count);
        for (Index t = 0; t < count; ++t)
          energies[t] = (electrons[b] * terms_[t].term->apply(b, x[b], y[b])).sum();
        return energies;
      });
  for (Index t = 0; t < count; ++t) energy.*terms_[t].reported_as += sums[t];
  return energy;
}

template <class Scalar>
void Hamiltonian<Scalar>::compute_density(const BlockMatrices<Scalar>& x,
                                          const BlockValues& electrons, SpinField& density) {
  const Blocks& blocks = system_.blocks;
  for (auto& of_threads : tallies_) {
    of_threads.resize(thread_count());
    parallel_for(thread_count(), [&](Index thread) { of_threads[thread].setZero(order_.size()); });
  }
  blocks.for_each(
      [&](Index b) { transforms_[b].add_density(x[b], electrons[b], tallies_[blocks[b].spin]); });

  density.resize(system_.grid.size(), blocks.spins());
  for (int spin = 0; spin < blocks.spins(); ++spin) {
    std::vector<const RealOf<Scalar>*> parts;
    for (const auto& tally : tallies_[spin]) parts.push_back(tally.data());
    order_.add_up(parts, &density(0, spin));
  }
  blocks.world().sum({density.data(), density.data() + density.size()});
  system_.average(density);
}

template <class Scalar>
EnergyTerms Hamiltonian<Scalar>::set_density(const SpinField& density) {
  const EnergyTerms energy = system_.potential.evaluate(
      density, potential_, is_single<Scalar> ? Precision::single : Precision::full);
  system_.average(potential_);
  for (Index spin = 0; spin < potential_.cols(); ++spin)
    order_.arrange(&potential_(0, spin), ordered_potentials_[spin].data());
  return energy;
}

template <class Scalar>
void Hamiltonian<Scalar>::apply(Index b, const View<Scalar>& x, Columns<Scalar> y) {
  transforms_[b].apply_potential(ordered_potentials_[system_.blocks[b].spin], x, y);
  for (const auto& made : terms_) made.term->apply(b, x, y);
}

template <class Scalar>
Forces Hamiltonian<Scalar>::forces(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                                   const SpinField& density) const {
  const Forces none = Forces::Zero(3, system_.ions.count());
  const Forces total =
      system_.potential.forces(density) + system_.blocks.sum_of(none, [&](Index b) {
        Forces sum = none;
        for (const auto& made : terms_) made.term->add_forces(b, x[b], electrons[b], sum);
        return sum;
      });
  return average_vectors(system_.symmetry, system_.grid.cell, total);
}

template <class Scalar>
Matrix3 Hamiltonian<Scalar>::stress(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                                    const SpinField& density) const {
  const Matrix3 total = system_.potential.stress(density) +
                        system_.blocks.sum_of<Matrix3>(Matrix3::Zero(), [&](Index b) {
                          Matrix3 sum = Matrix3::Zero();
                          for (const auto& made : terms_)
                            sum += made.term->stress(b, x[b], electrons[b]);
                          return sum;
                        });
  return average_tensor(system_.symmetry, system_.grid.cell, total);
}

ORTHOWAVE_INSTANTIATE_CLASS(Hamiltonian);

}  // namespace orthowave::detail
