#include "orthowave/basis/partial_fourier.hpp"

#include "orthowave/parallel/row_algebra.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// A complex matrix as a real one with twice the rows.
auto split_rows(Matrix<Complex>& a) {
  return Matrix<double>::Map(reinterpret_cast<double*>(a.data()), 2 * a.rows(), a.cols());
}

}  // namespace

PartialFourier::PartialFourier(const std::array<Eigen::ArrayXd, 3>& coordinates,
                               const std::array<int, 3>& reach) {
  for (int axis = 0; axis < 3; ++axis) {
    const int lowest = axis == 2 ? 0 : -reach[axis];
    waves_[axis].resize(coordinates[axis].size(), reach[axis] - lowest + 1);
    for (int m = lowest; m <= reach[axis]; ++m) {
      waves_[axis].col(m - lowest) =
          coordinates[axis].unaryExpr([m](double u) { return std::polar(1.0, -2 * pi * m * u); });
    }
  }
}

Eigen::ArrayXcd PartialFourier::analyze(const Eigen::Ref<const Field>& field) const {
  const Index n1 = waves_[1].rows();
  const Index n2 = waves_[2].rows();
  Matrix<Complex> last = waves_[2].transpose();
  Matrix<Complex> planes(waves_[2].cols() * waves_[1].cols(), waves_[0].rows());
  parallel_for(planes.cols(), [&](Index i) {
    Matrix<Complex> lines(last.rows(), n1);
    RowAlgebra<double>::multiply(split_rows(last),
                                 Matrix<double>::Map(field.data() + i * n1 * n2, n2, n1),
                                 split_rows(lines));
    planes.col(i) = RowAlgebra<Complex>::product(lines, waves_[1]).reshaped();
  });
  return RowAlgebra<Complex>::product(planes, waves_[0]).reshaped();
}

void PartialFourier::add_to(const Eigen::ArrayXcd& components, Eigen::Ref<Field> field) const {
  const Index n1 = waves_[1].rows();
  const Index n2 = waves_[2].rows();
  const Index m1 = waves_[1].cols();
  const Index m2 = waves_[2].cols();
  const Matrix<Complex> planes = RowAlgebra<Complex>::product(
      Matrix<Complex>::Map(components.data(), m2 * m1, waves_[0].cols()), waves_[0].adjoint());
  const Matrix<Complex> middle = waves_[1].adjoint();
  Matrix<Complex> last = waves_[2].transpose();
  const Matrix<double> real_part = split_rows(last).transpose();
  parallel_for(planes.cols(), [&](Index i) {
    Matrix<Complex> lines =
        RowAlgebra<Complex>::product(Matrix<Complex>::Map(planes.col(i).data(), m2, m1), middle);
    RowAlgebra<double>::add_product(real_part, split_rows(lines),
                                    Matrix<double>::Map(field.data() + i * n1 * n2, n2, n1));
  });
}

}  // namespace orthowave::detail
