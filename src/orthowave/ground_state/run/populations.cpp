#include "orthowave/ground_state/run/populations.hpp"

#include "orthowave/energy/atomic/free_atoms.hpp"
#include "orthowave/ground_state/levels/projections.hpp"

namespace orthowave::detail {
namespace {

/// From the electrons as (atom, column of the density).
Populations populations_of(const Ions& ions, const Eigen::ArrayXXd& electrons) {
  if (electrons.cols() == 4)
    return {ions.charges() - electrons.col(0),
            electrons.rightCols(3).square().rowwise().sum().sqrt()};
  return {ions.charges() - electrons.rowwise().sum(),
          electrons.col(0) - electrons.col(electrons.cols() - 1)};
}

}  // namespace

Populations hirshfeld_populations(const System& system, const SpinField& density) {
  const Grid& grid = system.grid;
  const Ions& ions = system.ions;
  const FreeAtoms free_atoms(grid, ions);
  const Field all = free_atoms.sum(Eigen::ArrayXd::Ones(ions.count()));
  Eigen::ArrayXXd electrons(ions.count(), density.cols());
  parallel_for(ions.count(), [&](Index atom) {
    Eigen::Array4d sums = Eigen::Array4d::Zero();
    free_atoms.for_each_point(static_cast<int>(atom), {0, grid.shape[0]},
                              [&](Index i, double mine) {
                                for (Index spin = 0; spin < density.cols(); ++spin)
                                  sums[spin] += mine / all[i] * density(i, spin);
                              });
    electrons.row(atom) = grid.volume_element() * sums.head(density.cols());
  });
  return populations_of(ions, electrons);
}

template <class Scalar>
Populations lowdin_populations(const KohnSham<Scalar>& energy, const StoredBlocks<Scalar>& x,
                               double ecut) {
  const System& system = energy.system();
  const Ions ions = system.ions.with_shells(ecut);
  const std::vector<Index> firsts = first_shells(ions);
  const Eigen::ArrayXXd none = Eigen::ArrayXXd::Zero(ions.count(), system.spins);
  const Eigen::ArrayXXd electrons = system.blocks.sum_of(none, [&](Index b) {
    const Eigen::VectorXd of_shells = shares_of_shells(energy.hamiltonian(), ions, b, x[b])
                                          .lazyProduct(energy.occupations().electrons[b].matrix());
    Eigen::ArrayXXd mine = none;
    const Index kinds = of_shells.size() / std::max<Index>(firsts.back(), 1);
    for (int atom = 0; atom < ions.count(); ++atom) {
      for (Index row = kinds * firsts[atom]; row < kinds * firsts[atom + 1]; ++row) {
        if (row % kinds < system.spins)
          mine(atom, system.blocks[b].spin + row % kinds) += of_shells[row];
      }
    }
    return mine;
  });
  if (system.symmetry.empty()) return populations_of(ions, electrons);
  Eigen::ArrayXXd sum = none;
  for (const SymmetryOperation& operation : system.symmetry) {
    const Eigen::MatrixXd images = electrons(operation.images, Eigen::indexing::all);
    sum += images.lazyProduct(operation.of_columns(ions.cell(), system.spins)).array();
  }
  return populations_of(ions, sum / std::ssize(system.symmetry));
}

template Populations lowdin_populations(const KohnSham<double>&, const StoredBlocks<double>&,
                                        double);
template Populations lowdin_populations(const KohnSham<Complex>&, const StoredBlocks<Complex>&,
                                        double);

}  // namespace orthowave::detail
