#include "orthowave/energy/atomic/on_site.hpp"
#include "orthowave/energy/atomic/atomic_functions.hpp"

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

template <class Scalar>
Matrix<Scalar> Sites::times(const OnSite& matrices, Index spin,
                            const Matrix<Scalar>& projections) const {
  Matrix<Scalar> product = Matrix<Scalar>::Zero(projections.rows(), projections.cols());
  for (int atom = 0; atom < ions_.count(); ++atom) {
    const auto [first, side] = projectors_[atom];
    const auto m = matrix(matrices, atom, spin);
    for (Index k = 0; k < side; ++k) {
      for (Index i = 0; i < side; ++i) {
        const auto value = RealOf<Scalar>(m(i, k));
        for (Index j = 0; value != 0 && j < projections.cols(); ++j)
          product(first + i, j) += value * projections(first + k, j);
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
