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
  for (const Sites& sites : system.site_sets) projector_sets_.emplace_back(system.blocks, sites);
  if (system.augmentation) overlap_.emplace(projector_sets_.front());
  transforms_.reserve(system.blocks.size());
  for (Index b = 0; b < system.blocks.size(); ++b)
    transforms_.emplace_back(system.orbital_fields().grid(), *system.blocks[b].waves);
  for (const Term& entry : system.terms) {
    if (const auto make = std::get<Term::Maker<OrbitalTerm<Scalar>>>(entry.of_orbitals))
      terms_.push_back({entry.reported_as, make(system)});
  }
}

template <class Scalar>
EnergyTerms Hamiltonian<Scalar>::evaluate(const BlockMatrices<Scalar>& x,
                                          const BlockValues& electrons, Densities& densities,
                                          BlockMatrices<Scalar>& y) {
  compute_densities(x, electrons, densities);
  EnergyTerms energy = set_densities(densities);

  for (const auto& made : terms_) made.term->take_orbitals(x, electrons);
  y.resize(x.size());
  const Index count = std::ssize(terms_);
  const auto sums =
      system_.blocks.sum_of<Eigen::ArrayXd>(Eigen::ArrayXd::Zero(count), [&](Index b) {
        y[b].resizeLike(x[b]);
        transforms_[b].apply_potential(ordered_potentials_[system_.blocks[b].spin], x[b], y[b]);
        for (const auto& set : projector_sets_)
          set.add(b, coupled(set, b, set.projections(b)), y[b]);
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
void Hamiltonian<Scalar>::compute_densities(const BlockMatrices<Scalar>& x,
                                            const BlockValues& electrons, Densities& densities) {
  SpinField smooth;
  SpinField& charge = densities.charge;
  tally_density(x, electrons, system_.smooth ? smooth : charge);
  if (const OnSite none = system_.no_occupancies(); !projector_sets_.empty()) {
    densities.on_site = system_.blocks.sum_of(none, [&](Index b) {
      OnSite mine = none;
      for (auto& set : projector_sets_) set.take_orbitals(b, x[b], electrons[b], mine);
      return mine;
    });
  }
  const auto& augmentation = system_.augmentation;
  const auto added = augmentation ? augmentation->density(densities.on_site) : Eigen::ArrayXXcd();
  charge.resize(system_.grid.size(), system_.blocks.spins());
  for (Index spin = 0; spin < charge.cols(); ++spin) {
    if (system_.smooth) {
      Components sum = system_.smooth->lift(smooth.col(spin));
      if (augmentation) sum += added.col(spin);
      system_.fields.synthesize(sum, charge.col(spin));
    } else if (augmentation) {
      system_.fields.add_to(added.col(spin), charge.col(spin));
    }
  }
  system_.symmetrize(densities);
}

template <class Scalar>
Eigen::ArrayXXcd Hamiltonian<Scalar>::potential_components() const {
  Eigen::ArrayXXcd components(system_.fields.size(), potentials_.charge.cols());
  for (Index spin = 0; spin < components.cols(); ++spin)
    components.col(spin) = system_.fields.analyze(potentials_.charge.col(spin));
  return components;
}

template <class Scalar>
EnergyTerms Hamiltonian<Scalar>::set_densities(const Densities& densities) {
  if (densities.on_site.size() != system_.no_occupancies().size())
    throw InputError("the occupancies of the state do not fit its pseudopotentials");
  const EnergyTerms energy = system_.potential.evaluate(
      densities, potentials_, is_single<Scalar> ? Precision::single : Precision::full);
  system_.symmetrize(potentials_);
  const auto components =
      system_.smooth || system_.augmentation ? potential_components() : Eigen::ArrayXXcd();
  for (Index spin = 0; spin < potentials_.charge.cols(); ++spin) {
    const Field lowered = system_.smooth ? system_.smooth->lower(components.col(spin)) : Field();
    order_.arrange(system_.smooth ? lowered.data() : &potentials_.charge(0, spin),
                   ordered_potentials_[spin].data());
  }
  if (system_.augmentation)  // whose charges are linear in the occupancies
    potentials_.on_site.topRows(system_.sites.size()) +=
        system_.augmentation->couplings(components);
  return energy;
}

template <class Scalar>
Matrix<Scalar> Hamiltonian<Scalar>::coupled(const Projectors<Scalar>& set, Index b,
                                            const Matrix<Scalar>& projections) const {
  return set.sites().times(potentials_.on_site, system_.blocks[b].spin, projections);
}

template <class Scalar>
Matrix<Scalar> Hamiltonian<Scalar>::constrained(const Projectors<Scalar>& set, Index b,
                                                const BlockMatrices<Scalar>& projected) const {
  Matrix<Scalar> weights = coupled(set, b, set.projections(b));
  if (overlap_ && &set == &projector_sets_.front() && !projected.empty())
    weights -= overlap_->weights(RowAlgebra<Scalar>::product(set.projections(b), projected[b]));
  return weights;
}

template <class Scalar>
void Hamiltonian<Scalar>::apply(Index b, const View<Scalar>& x, Columns<Scalar> y) {
  transforms_[b].apply_potential(ordered_potentials_[system_.blocks[b].spin], x, y);
  for (const auto& made : terms_) made.term->apply(b, x, y);
  for (const auto& set : projector_sets_) set.add(b, coupled(set, b, set.project(b, x)), y);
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
    const OnSite couplings =
        overlap_
            ? OnSite(potentials_.on_site.col(system_.blocks[b].spin).head(system_.sites.size()) -
                     (top - valence_depth) * overlap_->charges())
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
                                   const Densities& densities,
                                   const BlockMatrices<Scalar>& projected) const {
  const Forces none = Forces::Zero(3, system_.ions.count());
  Forces total = system_.potential.forces(densities) + system_.blocks.sum_of(none, [&](Index b) {
    Forces sum = none;
    for (const auto& made : terms_) made.term->add_forces(b, x[b], electrons[b], sum);
    for (const auto& set : projector_sets_)
      set.add_forces(b, x[b], electrons[b], constrained(set, b, projected), sum);
    return sum;
  });
  if (system_.augmentation)
    total += system_.augmentation->forces(densities.on_site, potential_components());
  return average_vectors(system_.symmetry, system_.grid.cell, total);
}

template <class Scalar>
Matrix3 Hamiltonian<Scalar>::stress(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                                    const Densities& densities,
                                    const BlockMatrices<Scalar>& projected) const {
  Matrix3 total = system_.potential.stress(densities) +
                  system_.blocks.sum_of<Matrix3>(Matrix3::Zero(), [&](Index b) {
                    Matrix3 sum = Matrix3::Zero();
                    for (const auto& made : terms_) sum += made.term->stress(b, x[b], electrons[b]);
                    for (const auto& set : projector_sets_)
                      sum += set.stress(b, x[b], electrons[b], constrained(set, b, projected));
                    return sum;
                  });
  if (system_.augmentation)
    total += system_.augmentation->stress(densities.on_site, potential_components());
  return average_tensor(system_.symmetry, system_.grid.cell, total);
}

ORTHOWAVE_INSTANTIATE_CLASS(Hamiltonian);

}  // namespace orthowave::detail
