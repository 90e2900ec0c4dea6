// H⁻¹ for the H of a constraint, from its products alone. A singular H gets the least shift that
// rounding allows.
#pragma once

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "orthowave/stiefel/hermitian_operator.hpp"

namespace orthowave::stiefel::detail {

/// The condition number up to which the Euclidean norm serves for the metric's.
constexpr double easy_condition = 50;

/// Conjugate gradients do while H seems well conditioned. After that a small H is factorized, and
/// a large or distributed one equilibrated. H always gets as many columns as the caller's.
template <class Scalar, class Algebra>
class MetricInverse {
 public:
  using Dense = Matrix<Scalar>;

  Dense solve(const HermitianOperator<Scalar>& h, const Algebra& algebra, const Dense& b) {
    Dense x;
    if (is_easy_) {
      if (iterate(h, algebra, b, x)) return x;
      is_easy_ = false;
      const bool is_small = algebra.sum(1.0) == 1 && b.rows() <= most_dense_rows;
      is_small ? factorize(h, b.cols()) : equilibrate(h, algebra, b.cols());
    }
    if (factors_) return factors_->solve(b);
    has_converged_ = iterate(h, algebra, b, x);
    return x;
  }

  bool has_converged() const { return has_converged_; }

 private:
  using Real = RealOf<Scalar>;
  static constexpr double epsilon = std::numeric_limits<Real>::epsilon();
  static constexpr Eigen::Index most_dense_rows = 2000;

  /// Returns whether it converged. The step lengths are inverses of H's Rayleigh quotients.
  bool iterate(const HermitianOperator<Scalar>& h, const Algebra& algebra, const Dense& b,
               Dense& x) const {
    const auto scaled = [&](const Dense& r) -> Dense {
      return is_easy_ ? r : Dense(inverse_diagonal_.asDiagonal() * r);
    };
    x.setZero(b.rows(), b.cols());
    Dense residual = b, search = scaled(b), image;
    const double first = algebra.inner(residual, search);
    double square = first, shortest = HUGE_VAL;
    for (int i = 0; i < 1000; ++i) {
      if (!(square > epsilon * first)) return true;
      h.apply(search, image);
      const double length = square / algebra.inner(search, image);
      shortest = std::min(shortest, length);
      if (!(length > 0 && length < (is_easy_ ? easy_condition : 1 / epsilon) * shortest)) break;
      x += Real(length) * search;
      residual -= Real(length) * image;
      image = scaled(residual);
      const double last = std::exchange(square, algebra.inner(residual, image));
      search = image + Real(square / last) * search;
    }
    return false;
  }

  void factorize(const HermitianOperator<Scalar>& h, Eigen::Index columns) {
    const Eigen::Index n = h.rows();
    Dense whole(n, n + columns), units, image;
    for (Eigen::Index first = 0; first < n; first += columns) {
      units = Dense::Identity(n, n + columns).middleCols(first, columns);
      h.apply(units, image);
      whole.middleCols(first, columns) = image;
    }
    const Eigen::ArrayX<Real> diagonal = whole.diagonal().cwiseAbs();
    whole.diagonal().array() +=
        Real(4 * epsilon * std::sqrt(n)) * diagonal + Real(epsilon * epsilon) * diagonal.maxCoeff();
    factors_.emplace(whole.leftCols(n));
  }

  /// Scales H until random signs find its rows of equal length (Bradley and Murray, 2011).
  void equilibrate(const HermitianOperator<Scalar>& h, const Algebra& algebra,
                   Eigen::Index columns) {
    Eigen::ArrayX<Real> scale = Eigen::ArrayX<Real>::Ones(h.rows());
    Dense image;
    for (int sweep = 0; sweep < 4; ++sweep) {
      Eigen::ArrayX<Real> squares = Eigen::ArrayX<Real>::Zero(h.rows());
      for (Eigen::Index drawn = 0; drawn < 8; drawn += columns) {
        const Matrix<Real> signs =
            random_matrix<Real>(h.rows(), columns, 8 * sweep + drawn).cwiseSign();
        h.apply((scale.matrix().asDiagonal() * signs).template cast<Scalar>(), image);
        squares += scale.square() * image.rowwise().squaredNorm().array();
      }
      const double floor = epsilon * epsilon * algebra.sum(static_cast<double>(squares.sum()));
      scale /= (squares + Real(floor)).sqrt().sqrt();
    }
    inverse_diagonal_ = scale.square().template cast<Scalar>();
  }

  bool is_easy_ = true, has_converged_ = true;
  std::optional<Eigen::LDLT<Dense>> factors_;
  Eigen::VectorX<Scalar> inverse_diagonal_;
};

}  // namespace orthowave::stiefel::detail
