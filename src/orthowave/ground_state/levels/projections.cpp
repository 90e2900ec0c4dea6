#include "orthowave/ground_state/levels/projections.hpp"

namespace orthowave::detail {

std::vector<Index> first_shells(const Ions& ions) {
  std::vector<Index> firsts = {0};
  for (int atom = 0; atom < ions.count(); ++atom)
    firsts.push_back(firsts.back() + std::ssize(ions.species_of(atom).shells));
  return firsts;
}

template <class Scalar>
Eigen::MatrixXd shares_of_shells(const Hamiltonian<Scalar>& hamiltonian, const Ions& ions, Index b,
                                 const Matrix<Scalar>& x) {
  const PlaneWaves& waves = *hamiltonian.system().blocks[b].waves;
  const RowAlgebra<Scalar> algebra(waves.ranks);
  const Matrix<Scalar> shells = AtomicFunctions<Scalar>(waves, ions, &Species::shells).whole();
  const Matrix<Scalar> overlapped =
      hamiltonian.overlap() ? hamiltonian.overlapped(b, shells) : Matrix<Scalar>();
  const Matrix<Scalar>& duals = hamiltonian.overlap() ? overlapped : shells;
  const Matrix<Scalar> amplitudes = algebra.product(
      algebra.inverse_root(algebra.hermitian_overlap(shells, duals)), algebra.overlap(duals, x));

  Eigen::MatrixXd shares(first_shells(ions).back(), x.cols());
  Index shell = 0, row = 0;
  for (int atom = 0; atom < ions.count(); ++atom) {
    for (const FormFactor& radial : ions.species_of(atom).shells) {
      shares.row(shell++) = amplitudes.middleRows(row, 2 * radial.l() + 1).colwise().squaredNorm();
      row += 2 * radial.l() + 1;
    }
  }
  return shares;
}

template Eigen::MatrixXd shares_of_shells(const Hamiltonian<double>&, const Ions&, Index,
                                          const Matrix<double>&);
template Eigen::MatrixXd shares_of_shells(const Hamiltonian<Complex>&, const Ions&, Index,
                                          const Matrix<Complex>&);

}  // namespace orthowave::detail
