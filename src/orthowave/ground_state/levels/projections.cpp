#include "orthowave/ground_state/levels/projections.hpp"

#include "orthowave/energy/atomic/pauli.hpp"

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
  const Matrix<Scalar> shells =
      waves.with_each_spin(AtomicFunctions<Scalar>(waves, ions, &Species::shells).whole());
  const Matrix<Scalar> overlapped =
      hamiltonian.overlap() ? hamiltonian.overlapped(b, shells) : Matrix<Scalar>();
  const Matrix<Scalar>& duals = hamiltonian.overlap() ? overlapped : shells;
  const Matrix<Scalar> amplitudes = algebra.product(
      algebra.inverse_root(algebra.hermitian_overlap(shells, duals)), algebra.overlap(duals, x));

  Eigen::MatrixXd shares(waves.components * waves.components * first_shells(ions).back(), x.cols());
  Index shell = 0, row = 0;
  for (int atom = 0; atom < ions.count(); ++atom) {
    for (const FormFactor& radial : ions.species_of(atom).shells) {
      const Matrix<Scalar> mine =
          waves.joined<Scalar>(waves.parts(amplitudes).middleRows(row, 2 * radial.l() + 1));
      if (waves.components == 1)
        shares.row(shell++) = mine.colwise().squaredNorm();
      else
        shares.middleRows(4 * shell++, 4) =
            pauli_products(mine.template cast<Complex>(), mine.template cast<Complex>());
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
