#include "orthowave/energy/atomic/pauli.hpp"

#include <cmath>

#include "orthowave/energy/atomic/charge_shapes.hpp"
#include "orthowave/energy/atomic/harmonics.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {
namespace {

/// L = −i·r×∇ along an axis, packed, between the real harmonics up to l = 3.
Eigen::MatrixXd angular_momentum(int axis) {
  const SphereRule rule(6);
  const auto term = [&](int along, int by) -> Eigen::ArrayXXd {
    return solid_harmonics(3, rule.directions, by % 3).colwise() *
           (rule.directions.row(along % 3).transpose().array() * rule.weights);
  };
  const Eigen::MatrixXd turned = term(axis + 2, axis + 1) - term(axis + 1, axis + 2);
  return RowAlgebra<double>().overlap(solid_harmonics(3, rule.directions).matrix(), turned);
}

}  // namespace

const std::array<Eigen::Matrix2cd, 4>& pauli() {
  using Sigma = Eigen::Matrix2cd;
  constexpr Complex i(0, 1);
  static const std::array<Sigma, 4> matrices = {Sigma{{1, 0}, {0, 1}}, Sigma{{0, 1}, {1, 0}},
                                                Sigma{{0, -i}, {i, 0}}, Sigma{{1, 0}, {0, -1}}};
  return matrices;
}

Eigen::MatrixXcd unpack_spinor_matrix(const Packed& packed) {
  const Index side = std::lround(std::sqrt(packed.rows()));
  Eigen::MatrixXcd whole(2 * side, 2 * side);
  for (Index j = 0; j < side; ++j) {
    for (Index i = 0; i < side; ++i) {
      std::array<Complex, 4> m = {};
      for (Index a = 0; a < packed.cols(); ++a) {
        const double entry = packed(i + side * j, a), mirror = packed(j + side * i, a);
        m[a] = {(entry + mirror) / 2, (entry - mirror) / 2};
      }
      const Complex i_y(-m[2].imag(), m[2].real());
      whole(i, j) = m[0] + m[3], whole(i, side + j) = m[1] - i_y;
      whole(side + i, j) = m[1] + i_y, whole(side + i, side + j) = m[0] - m[3];
    }
  }
  return whole;
}

Eigen::ArrayXXd pack_spinor_matrix(const Eigen::MatrixXcd& whole) {
  const Index side = whole.rows() / 2;
  const auto half = [](Complex value) { return (value.real() + value.imag()) / 2; };
  Eigen::ArrayXXd packed(side * side, 4);
  for (Index j = 0, n = 0; j < side; ++j) {
    for (Index i = 0; i < side; ++i, ++n) {
      const Complex up = whole(i, j), down = whole(side + i, side + j);
      const Complex above = whole(i, side + j), below = whole(side + i, j), odd = above - below;
      packed(n, 0) = half(up + down), packed(n, 1) = half(above + below);
      packed(n, 2) = half({-odd.imag(), odd.real()}), packed(n, 3) = half(up - down);
    }
  }
  return packed;
}

Eigen::ArrayXXd pauli_products(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b) {
  const Index half = a.rows() / 2;
  Eigen::ArrayXXd products = Eigen::ArrayXXd::Zero(4, a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    for (int n = 0; n < 4; ++n) {
      const Complex inner =
          a.col(j).segment(n / 2 * half, half).dot(b.col(j).segment(n % 2 * half, half));
      for (int sigma = 0; sigma < 4; ++sigma)
        products(sigma, j) += (pauli()[sigma](n / 2, n % 2) * inner).real();
    }
  }
  return products;
}

// It is (j + ½ ± L·σ)/(2l + 1) for j = l ± ½.
Eigen::MatrixXcd momentum_projector(const SpinOrbitForm& form) {
  static const std::array momenta = {angular_momentum(0), angular_momentum(1), angular_momentum(2)};
  const std::vector<Index> firsts = first_rows(form.projectors);
  const Index side = firsts.back();
  Eigen::ArrayXXd packed = Eigen::ArrayXXd::Zero(side * side, 4);
  for (Index i = 0; i < form.momenta.size(); ++i) {
    const int l = form.projectors[i].l, size = 2 * l + 1;
    const double j = form.momenta[i];
    const auto block = [&](int a) {
      return Eigen::MatrixXd::Map(&packed(0, a), side, side)
          .block(firsts[i], firsts[i], size, size);
    };
    block(0).diagonal().setConstant(j > 0 ? (j + 0.5) / size : 1);
    for (int axis = 0; axis < 3 && j > 0; ++axis)
      block(1 + axis) = 2 * (j - l) / size * momenta[axis].block(l * l, l * l, size, size);
  }
  return unpack_spinor_matrix(packed);
}

}  // namespace orthowave::detail
