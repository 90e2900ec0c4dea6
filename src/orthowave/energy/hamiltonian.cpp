#include "orthowave/energy/hamiltonian.hpp"
#include "orthowave/energy/terms/correction.hpp"

namespace orthowave::detail {

template <class Scalar>
Hamiltonian<Scalar>::Hamiltonian(const System& system)
    : system_(system),
      tallies_(system.blocks.spins()),
      stiff_directions_(system.blocks.size()),
      order_(system.orbital_fields().grid().shape),
      ordered_potentials_(system.blocks.spins(), ArrayOf<RealOf<Scalar>>::Zero(order_.size())) {
  if (system.ions.are_augmented()) augmenter_.emplace(system);
  transforms_.reserve(system.blocks.size());
  for (Index b = 0; b < system.blocks.size(); ++b) {
    transforms_.emplace_back(system.orbital_fields().grid(), *system.blocks[b].waves);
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
  EnergyTerms energy = set_density(density, occupancies());

  for (const auto& made : terms_) made.term->take_orbitals(x, electrons);
  y.resize(x.size());
  const Index count = std::ssize(terms_);
  const auto sums =
      system_.blocks.sum_of<Eigen::ArrayXd>(Eigen::ArrayXd::Zero(count), [&](Index b) {
        y[b].resizeLike(x[b]);
        transforms_[b].apply_potential(ordered_potentials_[system_.blocks[b].spin], x[b], y[b]);
        if (augmenter_) augmenter_->add_couplings(b, augmenter_->projections(b), y[b]);
        Eigen::ArrayXd energies(count);
        for (Index t = 0; t < count; ++t)
          energies[t] = (electrons[b] * terms_[t].term->apply(b, x[b], y[b])).sum();
        return energies;
      });
  for (Index t = 0; t < count; ++t) energy.*terms_[t].reported_as += sums[t];
  return energy;
}

template <class Scalar>
void Hamiltonian<Scalar>::tally_density(const BlockMatrices<Scalar>& x,
                                        const BlockValues& electrons, SpinField& density) {
  const Blocks& blocks = system_.blocks;
  for (auto& of_threads : tallies_) {
    of_threads.resize(thread_count());
    parallel_for(thread_count(), [&](Index thread) { of_threads[thread].setZero(order_.size()); });
  }
  blocks.for_each(
      [&](Index b) { transforms_[b].add_density(x[b], electrons[b], tallies_[blocks[b].spin]); });

  density.resize(system_.orbital_fields().grid().size(), blocks.spins());
  for (int spin = 0; spin < blocks.spins(); ++spin) {
    std::vector<const RealOf<Scalar>*> parts;
    for (const auto& tally : tallies_[spin]) parts.push_back(tally.data());
    order_.add_up(parts, false, &density(0, spin));
  }
  blocks.world().sum({density.data(), density.data() + density.size()});
}

template <class Scalar>
void Hamiltonian<Scalar>::compute_density(const BlockMatrices<Scalar>& x,
                                          const BlockValues& electrons, SpinField& density) {
  SpinField smooth;
  tally_density(x, electrons, system_.smooth ? smooth : density);
  const Eigen::ArrayXXcd charges =
      augmenter_ ? augmenter_->take_orbitals(x, electrons) : Eigen::ArrayXXcd();
  density.resize(system_.grid.size(), system_.blocks.spins());
  for (Index spin = 0; spin < density.cols(); ++spin) {
    if (system_.smooth) {
      Components sum = system_.smooth->lift(smooth.col(spin));
      if (augmenter_) sum += charges.col(spin);
      system_.fields.synthesize(sum, density.col(spin));
    } else if (augmenter_) {
      system_.fields.add_to(charges.col(spin), density.col(spin));
    }
  }
  system_.average(density);
}

template <class Scalar>
EnergyTerms Hamiltonian<Scalar>::set_density(const SpinField& density, const OnSite& occupancies) {
  EnergyTerms energy = system_.potential.evaluate(
      density, potential_, is_single<Scalar> ? Precision::single : Precision::full);
  system_.average(potential_);
  Eigen::ArrayXXcd components(system_.smooth || augmenter_ ? system_.fields.size() : 0,
                              potential_.cols());
  for (Index spin = 0; spin < potential_.cols(); ++spin) {
    if (components.size() > 0) components.col(spin) = system_.fields.analyze(potential_.col(spin));
    if (system_.smooth)
      order_.arrange(system_.smooth->lower(components.col(spin)).data(),
                     ordered_potentials_[spin].data());
    else
      order_.arrange(&potential_(0, spin), ordered_potentials_[spin].data());
  }
  if (augmenter_) augmenter_->set_couplings(std::move(components), occupancies, energy);
  return energy;
}

template <class Scalar>
Matrix<Scalar> Hamiltonian<Scalar>::overlapped(Index b, const View<Scalar>& x,
                                               bool was_evaluated) const {
  Matrix<Scalar> y = x;
  if (augmenter_)
    augmenter_->add_overlap(
        b, was_evaluated ? augmenter_->projections(b) : augmenter_->project(b, x), y);
  return y;
}

template <class Scalar>
void Hamiltonian<Scalar>::apply(Index b, const View<Scalar>& x, Columns<Scalar> y) {
  transforms_[b].apply_potential(ordered_potentials_[system_.blocks[b].spin], x, y);
  for (const auto& made : terms_) made.term->apply(b, x, y);
  if (augmenter_) augmenter_->add_couplings(b, augmenter_->project(b, x), y);
}

// K_j = 1/(T + shift_j), where the shift grows with the depth. On the molecules in inputs/ this
// takes a third fewer steps than Teter, Payne and Allan's form.
template <class Scalar>
void Hamiltonian<Scalar>::precondition(Index b, const Eigen::ArrayXd& levels, double top,
                                       const View<Scalar>& in, Columns<Scalar> out) {
  const PlaneWaves& waves = *system_.blocks[b].waves;
  const double least_shift = system_.potential.typical_size();
  if (!stiff_directions_[b]) {
    // H − εS is positive for an ε so many hartree below the top.
    constexpr double valence_depth = 1;
    const OnSite couplings = augmenter_ ? augmenter_->couplings_at(b, top - valence_depth)
                                        : system_.sites.of_species(&Species::coupling);
    stiff_directions_[b].emplace(waves, system_.ions, couplings, least_shift);
  }
  const auto& [stiff, changes] = *stiff_directions_[b];
  const auto apply_k = [&](const View<Scalar>& from, bool only_root) {
    parallel_ranges(in.rows(), light_work / std::max<Index>(in.cols(), 1), [&](Range rows) {
      const auto kinetic = factors_for_reals<Scalar>(waves.kinetic.data() + rows.first, rows.size);
      for (Index j = 0; j < in.cols(); ++j) {
        const auto shift = RealOf<Scalar>(least_shift + std::max(top - levels[j], 0.0));
        const auto source = as_reals(from.col(j).data() + rows.first, rows.size);
        auto target = as_reals(out.col(j).data() + rows.first, rows.size);
        if (only_root)
          target = source * (kinetic + shift).rsqrt();
        else
          target = source / (kinetic + shift);
      }
    });
  };
  apply_k(in, stiff.cols() > 0);
  if (stiff.cols() == 0) return;
  const RowAlgebra<Scalar> algebra(waves.ranks);
  algebra.add_product(
      stiff,
      changes.matrix().template cast<RealOf<Scalar>>().asDiagonal() * algebra.overlap(stiff, out),
      out);
  apply_k(out, true);
}

template <class Scalar>
double Hamiltonian<Scalar>::correct(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                                    BlockMatrices<Scalar> wanted, BlockMatrices<Scalar>& y) {
  const Blocks& blocks = system_.blocks;
  auto term = std::make_unique<Correction<Scalar>>(blocks.group(), blocks.size());
  const double energy = blocks.sum([&](Index b) {
    const RowAlgebra<Scalar> algebra(blocks.group());
    algebra.combine(1, wanted[b], -1, y[b], y[b]);
    term->set(b, x[b], overlapped(b, x[b], true), y[b]);
    return (electrons[b] * algebra.column_inner(x[b], y[b])).sum();
  });
  y = std::move(wanted);
  terms_.push_back({&EnergyTerms::xc, std::move(term)});
  return energy;
}

template <class Scalar>
Forces Hamiltonian<Scalar>::forces(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                                   const SpinField& density,
                                   const BlockMatrices<Scalar>& levels) const {
  const Forces none = Forces::Zero(3, system_.ions.count());
  Forces total = system_.potential.forces(density) + system_.blocks.sum_of(none, [&](Index b) {
    Forces sum = none;
    for (const auto& made : terms_) made.term->add_forces(b, x[b], electrons[b], sum);
    return sum;
  });
  if (augmenter_) total += augmenter_->forces(x, electrons, levels);
  return average_vectors(system_.symmetry, system_.grid.cell, total);
}

template <class Scalar>
Matrix3 Hamiltonian<Scalar>::stress(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                                    const SpinField& density,
                                    const BlockMatrices<Scalar>& levels) const {
  Matrix3 total = system_.potential.stress(density) +
                  system_.blocks.sum_of<Matrix3>(Matrix3::Zero(), [&](Index b) {
                    Matrix3 sum = Matrix3::Zero();
                    for (const auto& made : terms_) sum += made.term->stress(b, x[b], electrons[b]);
                    return sum;
                  });
  if (augmenter_) total += augmenter_->stress(x, electrons, levels);
  return average_tensor(system_.symmetry, system_.grid.cell, total);
}

ORTHOWAVE_INSTANTIATE_CLASS(Hamiltonian);

}  // namespace orthowave::detail
