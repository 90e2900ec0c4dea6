#include "orthowave/ground_state/start/start.hpp"

#include <algorithm>
#include <stdexcept>

#include "orthowave/energy/atomic/atomic_field.hpp"
#include "orthowave/energy/atomic/atomic_functions.hpp"
#include "orthowave/energy/atomic/free_atoms.hpp"
#include "orthowave/ground_state/start/noise.hpp"

namespace orthowave::detail {

namespace {

/// Of each atom's electrons, the share in each column of the density.
Eigen::ArrayXXd shares_of_columns(const Ions& ions, const Filling& filling) {
  Eigen::ArrayXXd shares = Eigen::ArrayXXd::Ones(ions.count(), filling.columns());
  for (int atom = 0; atom < ions.count(); ++atom) {
    const double polarization = filling.polarizations[atom];
    if (filling.spins() == 2) shares.row(atom) << (1 + polarization) / 2, (1 - polarization) / 2;
    if (filling.has_vectors)
      shares.block<1, 3>(atom, 1) = polarization * ions.atoms()[atom].direction;
  }
  return shares;
}

SpinField atomic_density(const System& system, const Filling& filling) {
  const Ions& ions = system.ions;
  const AtomicField atoms(system.fields, ions, [](const Species& species, double q) {
    return species.valence_density(q);
  });
  const Eigen::ArrayXXd shares = shares_of_columns(ions, filling);
  SpinField density(system.grid.size(), filling.columns());
  double scale = 1;
  for (Index column = 0; column < density.cols(); ++column) {
    Components sum = atoms.components(shares.col(column));
    if (column < filling.spins()) {
      if (!(sum[0].real() > 0)) sum[0] = 1;  // without atoms, a uniform density
      scale = filling.counts[column] / (sum[0].real() * system.grid.cell.volume());
    }
    system.fields.synthesize(scale * sum, density.col(column));
  }
  return density;
}

/// The same, for terms that the ringing of a Fourier series would upset.
SpinField sampled_atomic_density(const System& system, const Filling& filling) {
  const FreeAtoms atoms(system.grid, system.ions);
  const Eigen::ArrayXXd shares = shares_of_columns(system.ions, filling);
  SpinField density(system.grid.size(), filling.columns());
  double scale = 1;
  for (Index column = 0; column < density.cols(); ++column) {
    density.col(column) = atoms.sum(shares.col(column));
    if (column < filling.spins())
      scale = filling.counts[column] / (density.col(column).sum() * system.grid.volume_element());
    density.col(column) *= scale;
  }
  return density;
}

/// Thomas and Fermi's, plus von Weizsäcker's |∇ρ|²/8ρ.
SpinField guessed_kinetic_density(const FieldBasis& basis, const SpinField& density) {
  const SpinField rho = density.max(0);
  SpinField tau =
      0.3 * std::pow(3 * pi * pi * static_cast<double>(rho.cols()), 2.0 / 3) * rho.pow(5.0 / 3);
  for (Index spin = 0; spin < rho.cols(); ++spin) {
    const Components root = basis.analyze(rho.col(spin).sqrt());
    for (int axis = 0; axis < 3; ++axis) {
      Components slope = root;
      for (Index i = 0; i < slope.size(); ++i) slope[i] *= Complex(0, basis.vector(i)[axis]);
      tau.col(spin) += basis.synthesize(slope).square() / 2;
    }
  }
  return tau;
}

/// Those of the filling, or else each shell's electrons spread evenly, with the majority spin
/// first.
void set_hubbard_occupancies(const System& system, const Filling& filling, OnSite& occupancies) {
  const Sites& sites = system.sites_of(&Species::hubbard);
  const OnSite& given = filling.shell_occupancies;
  if (given.size() > 0) {
    occupancies.bottomRows(given.rows()) = given;
    return;
  }
  for (const ShellSite& site : sites.hubbard_shells()) {
    const double all = site.shell.electrons, size = 2 * site.shell.l + 1,
                 lean = filling.polarizations[site.atom];
    const double excess = lean == 0 ? 0 : std::copysign(std::min(all, 2 * size - all), lean);
    Eigen::Vector4d electrons(all, 0, 0, 0);
    if (filling.spins() == 2) electrons.head<2>() << (all + excess) / 2, (all - excess) / 2;
    if (filling.has_vectors)
      electrons.tail<3>() = excess * system.ions.atoms()[site.atom].direction;
    for (int column = 0; column < filling.columns(); ++column)
      sites.matrix(occupancies, site, column).diagonal().setConstant(electrons[column] / size);
  }
}

/// As far as PAW and U need them.
OnSite atomic_occupancies(const System& system, const Filling& filling) {
  const Ions& ions = system.ions;
  const Eigen::ArrayXXd shares = shares_of_columns(ions, filling);
  OnSite occupancies = system.no_occupancies();
  for (int atom = 0; atom < ions.count(); ++atom) {
    const auto& paw = ions.species_of(atom).source;
    for (int spin = 0; paw->sphere && spin < shares.cols(); ++spin) {
      const std::vector<Index> firsts = first_rows(paw->projectors);
      for (Index i = 0; i < std::ssize(paw->projectors); ++i) {
        const int size = 2 * paw->projectors[i].l + 1;
        system.sites.matrix(occupancies, atom, spin)
            .diagonal()
            .segment(firsts[i], size)
            .setConstant(shares(atom, spin) * std::max(paw->sphere->occupations[i], 0.0) / size);
      }
    }
  }
  if (!system.model.hubbard.empty()) set_hubbard_occupancies(system, filling, occupancies);
  return occupancies;
}

}  // namespace

Densities atomic_densities(const System& system, const Filling& filling) {
  const bool needs_tails = std::ranges::any_of(
      system.terms, [](const Term& term) { return term.traits.needs_smooth_tails; });
  Densities densities{
      .charge = (needs_tails && system.ions.count() > 0 ? sampled_atomic_density : atomic_density)(
          system, filling),
      .on_site = atomic_occupancies(system, filling)};
  if (system.has_kinetic_density())
    densities.kinetic = guessed_kinetic_density(system.fields, densities.charge);
  return densities;
}

template <class Scalar>
RitzVectors<Scalar> starting_vectors(const System& system, Hamiltonian<Scalar>& hamiltonian,
                                     Index b, Index count, Start start, std::uint64_t seed,
                                     Index more) {
  const Block& block = system.blocks[b];
  const RowAlgebra<Scalar> algebra(block.waves->ranks);
  Matrix<Scalar> basis(block.waves->orbital_rows(), 0);
  if (start == Start::atomic)
    basis = block.waves->with_each_spin(
        AtomicFunctions<Scalar>(*block.waves, system.ions, &Species::orbitals).whole());

  // In a crystal, or at a low cutoff, the functions may be dependent. Then more are drawn.
  for (Index missing = count - basis.cols(), round = 0; round < 20; ++round) {
    if (missing > 0) {
      basis.conservativeResizeLike(Matrix<Scalar>::Zero(basis.rows(), basis.cols() + missing));
      add_noise<Scalar>(block, scrambled(seed) + round, 1, basis.rightCols(missing));
    }
    Matrix<Scalar> image(basis.rows(), basis.cols());
    hamiltonian.apply(b, basis, image);
    const Matrix<Scalar> projected = algebra.hermitian_overlap(basis, image);
    if (hamiltonian.overlap()) image = hamiltonian.overlapped(b, basis);
    const Spectrum<Scalar> ritz = algebra.diagonalize(
        projected, algebra.hermitian_overlap(basis, hamiltonian.overlap() ? image : basis));
    if (ritz.values.size() >= count) {
      image = {};
      const Index kept = std::min(count + more, ritz.values.size());
      RitzVectors<Scalar> lowest{algebra.product(basis, ritz.vectors.leftCols(kept)),
                                 ritz.values.head(kept)};
      add_noise<Scalar>(block, seed, symmetry_breaking_noise, lowest.x.leftCols(count));
      return lowest;
    }
    missing = (count - ritz.values.size()) * (round + 1);
  }
  throw std::runtime_error("there are too few plane waves to find independent starting orbitals");
}

#define INSTANTIATE(S)                                                                          \
  template RitzVectors<S> starting_vectors(const System&, Hamiltonian<S>&, Index, Index, Start, \
                                           std::uint64_t, Index);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
