#include "orthowave/energy/atomic/on_site.hpp"
#include "orthowave/energy/atomic/atomic_functions.hpp"
#include "orthowave/energy/atomic/pauli.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

Sites::Sites(const Ions& ions, Family family, Index first)
    : ions_(ions), family_(family), size_(first) {
  const std::vector<Index> firsts = first_columns(ions, family);
  for (int atom = 0; atom < ions.count(); ++atom) {
    const Index side = firsts[atom + 1] - firsts[atom];
    projectors_.push_back({firsts[atom], side});
    size_ = entries_.emplace_back(Range{size_, side * side}).end();
  }
}

OnSite Sites::of_species(Eigen::MatrixXd Species::*matrix) const {
  OnSite values(size(), 1);
  for (int atom = 0; atom < ions_.count(); ++atom)
    this->matrix(values, atom) = ions_.species_of(atom).*matrix;
  return values;
}

std::vector<ShellSite> Sites::hubbard_shells() const {
  std::vector<ShellSite> all;
  for (int atom = 0; atom < ions_.count(); ++atom) {
    Index first = 0;
    for (const HubbardShell& shell : ions_.species_of(atom).hubbard_shells)
      first = all.emplace_back(ShellSite{atom, shell, {first, 2 * shell.l + 1}}).rows.end();
  }
  return all;
}

OnSite Sites::within_momenta(OnSite matrices) const {
  for (int atom = 0; atom < ions_.count(); ++atom) {
    const Eigen::MatrixXcd& momenta = ions_.species_of(atom).momenta;
    if (momenta.size() == 0) continue;
    if (matrices.cols() == 1) matrices.conservativeResizeLike(OnSite::Zero(matrices.rows(), 4));
    auto mine = matrices.middleRows(entries_[atom].first, entries_[atom].size);
    mine = pack_spinor_matrix(RowAlgebra<Complex>::in_frame(unpack_spinor_matrix(mine), momenta));
  }
  return matrices;
}

template <class Scalar>
Matrix<Scalar> Sites::spinor_rows(const Matrix<Scalar>& projections, int atom) const {
  const auto [first, side] = projectors_[atom];
  Matrix<Scalar> mine(2 * side, projections.cols());
  mine.topRows(side) = projections.middleRows(first, side);
  mine.bottomRows(side) = projections.middleRows(projector_count() + first, side);
  return mine;
}

template <class Scalar>
Matrix<Scalar> Sites::times(const OnSite& matrices, Index spin,
                            const Matrix<Scalar>& projections) const {
  Matrix<Scalar> product = Matrix<Scalar>::Zero(projections.rows(), projections.cols());
  const Index count = projector_count(), size = projections.size();
  for (int atom = 0; atom < ions_.count(); ++atom) {
    const auto [first, side] = projectors_[atom];
    if constexpr (is_complex<Scalar>) {
      if (matrices.cols() == 4 && projections.rows() > count && side > 0) {
        const Matrix<Scalar> whole =
            unpack_spinor_matrix(matrices.middleRows(entries_[atom].first, side * side))
                .template cast<Scalar>();
        const Matrix<Scalar> mine =
            RowAlgebra<Scalar>::product(whole, spinor_rows(projections, atom));
        product.middleRows(first, side) = mine.topRows(side);
        product.middleRows(count + first, side) = mine.bottomRows(side);
        continue;
      }
    }
    const auto m = matrix(matrices, atom, spin);
    for (Index k = 0; k < side; ++k) {
      for (Index i = 0; i < side; ++i) {
        const auto value = RealOf<Scalar>(m(i, k));
        for (Index part = 0; value != 0 && part < size; part += count)
          product(part + first + i) += value * projections(part + first + k);
      }
    }
  }
  return product;
}

template <class Scalar>
void Sites::add_occupancies(const Matrix<Scalar>& projections, const Eigen::ArrayXd& electrons,
                            Index spin, OnSite& sum) const {
  for (int atom = 0; atom < ions_.count(); ++atom) {
    const auto [first, side] = projectors_[atom];
    if (sum.cols() == 4 && side > 0) {
      const Eigen::MatrixXcd mine =
          spinor_rows(projections, atom).template cast<Complex>().adjoint();
      sum.middleRows(entries_[atom].first, side * side) +=
          2 * pack_spinor_matrix(
                  RowAlgebra<Complex>().overlap(mine, electrons.matrix().asDiagonal() * mine));
      continue;
    }
    auto m = matrix(sum, atom, spin);
    for (Index j = 0; j < projections.cols(); ++j) {
      for (Index k = 0; k < side; ++k) {
        const Complex right = electrons[j] * std::conj(Complex(projections(first + k, j)));
        for (Index i = 0; i < side; ++i)
          m(i, k) += (Complex(projections(first + i, j)) * right).real();
      }
    }
  }
}

#define INSTANTIATE(S)                                                                          \
  template Matrix<S> Sites::times(const OnSite&, Index, const Matrix<S>&) const;                \
  template void Sites::add_occupancies(const Matrix<S>&, const Eigen::ArrayXd&, Index, OnSite&) \
      const;
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
