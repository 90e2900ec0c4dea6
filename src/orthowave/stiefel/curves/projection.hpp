// Curves that orthonormalize the line C(τ) = X − τ(E + XZ): polar (2.6) and QR (2.7) for Z = 0,
// gradient projection (2.5), and the general forms (8.3) and (8.4).
#pragma once

#include <Eigen/Cholesky>
#include <algorithm>
#include <limits>
#include <utility>

#include "orthowave/stiefel/curves/tangent.hpp"
#include "orthowave/stiefel/detail/gram_power.hpp"

namespace orthowave::stiefel {
namespace detail {

/// `Factorization` gives the part of a matrix that Z may have, and an N with N*(C*C)N = I. The
/// curve rests before I − τZ stops being positive definite, for there C may lose rank and columns
/// flip.
template <class Scalar, class Factorization>
class OrthonormalizedLine {
 public:
  OrthonormalizedLine() = default;
  explicit OrthonormalizedLine(CurveParameter<Scalar> z) : z_(std::move(z)) {}

  template <class Algebra>
  void prepare(const Algebra& algebra, const Tangent<Scalar>& tangent) {
    const Dense z = Factorization::admissible(value_of(z_, tangent));
    direction_ = tangent.normal;
    algebra.add_product(tangent.x, tangent.rotation + z, direction_);
    if (z_) {
      const double highest = algebra.diagonalize(hermitian_part(z)).values.maxCoeff();
      longest_ = highest > 0 ? 0.9 / highest : unlimited;
    } else {
      gram_ = algebra.hermitian_overlap(direction_, direction_);
    }
  }

  template <class Algebra>
  void at(const Algebra& algebra, const Tangent<Scalar>& tangent, double tau,
          Matrix<Scalar>& scratch, Matrix<Scalar>& y) const {
    using Real = RealOf<Scalar>;
    algebra.combine(1, tangent.x, -std::min(tau, longest_), direction_, scratch);
    // Without Z, C*C = I + τ²E*E. With it, the terms of such a sum could cancel.
    const Dense gram =
        z_ ? algebra.hermitian_overlap(scratch, scratch)
           : Dense(Dense::Identity(gram_.rows(), gram_.cols()) + Real(tau * tau) * gram_);
    y.setZero(scratch.rows(), scratch.cols());
    algebra.add_product(scratch, Factorization::normalizer(algebra, gram), y);
  }

 private:
  using Dense = Matrix<Scalar>;
  static constexpr double unlimited = std::numeric_limits<double>::infinity();
  CurveParameter<Scalar> z_;
  double longest_ = unlimited;
  Dense direction_;  // E + XZ
  Dense gram_;       // E*E
};

struct PolarFactorization {
  template <class Scalar>
  static Matrix<Scalar> admissible(const Matrix<Scalar>& z) {
    return hermitian_part(z);
  }

  template <class Algebra, class Scalar>
  static Matrix<Scalar> normalizer(const Algebra& algebra, const Matrix<Scalar>& gram) {
    return power(algebra, algebra.diagonalize(gram), -0.5);
  }
};

struct QrFactorization {
  template <class Scalar>
  static Matrix<Scalar> admissible(const Matrix<Scalar>& z) {
    Matrix<Scalar> upper = z.template triangularView<Eigen::Upper>();
    upper.diagonal() = z.diagonal().real().template cast<Scalar>();
    return upper;
  }

  template <class Algebra, class Scalar>
  static Matrix<Scalar> normalizer(const Algebra& algebra, const Matrix<Scalar>& gram) {
    const Eigen::LLT<Matrix<Scalar>> cholesky(gram);
    const Matrix<Scalar> identity = Matrix<Scalar>::Identity(gram.rows(), gram.cols());
    if (cholesky.info() == Eigen::Success) return algebra.solve(cholesky.matrixU(), identity);
    return identity * std::numeric_limits<RealOf<Scalar>>::quiet_NaN();
  }
};

}  // namespace detail

/// Y = C(C*C)^(−1/2). Z is the Hermitian part of the parameter.
template <class Scalar>
using Polar = detail::OrthonormalizedLine<Scalar, detail::PolarFactorization>;

/// Y = qr(C). Z is the upper triangle of the parameter, with a real diagonal.
template <class Scalar>
using Qr = detail::OrthonormalizedLine<Scalar, detail::QrFactorization>;

/// The projection of X − τG, when E is D_ρ with ρ = 1/4.
template <class Scalar>
Polar<Scalar> gradient_projection() {
  return Polar<Scalar>([](const Tangent<Scalar>& tangent) { return tangent.multipliers; });
}

}  // namespace orthowave::stiefel
