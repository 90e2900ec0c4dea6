// The unbalanced Procrustes problem: the X with orthonormal columns that brings AX nearest to B.
#pragma once

#include <stdexcept>
#include <utility>

#include "orthowave/stiefel/minimize.hpp"
#include "orthowave/stiefel/random.hpp"

namespace orthowave::problems {

/// F(X) = ½‖AX − B‖², an objective for stiefel::minimize. It may have several local minima.
template <class Scalar>
class Procrustes {
 public:
  using Dense = stiefel::Matrix<Scalar>;

  /// A is m×n and B is m×p, with p ≤ n.
  Procrustes(Dense a, Dense b) : a_(std::move(a)), b_(std::move(b)) {
    if (a_.rows() != b_.rows() || b_.cols() < 1 || b_.cols() > a_.cols()) {
      throw std::invalid_argument("Procrustes needs an m-by-n A and an m-by-p B with 1 <= p <= n");
    }
    if (!a_.allFinite() || !b_.allFinite()) throw std::invalid_argument("A or B is not finite");
  }

  double operator()(const Dense& x, Dense& gradient) const {
    if (x.rows() != a_.cols() || x.cols() != b_.cols()) {
      throw std::invalid_argument("the point of a Procrustes problem must be n-by-p");
    }
    Dense misfit = -b_;
    misfit.noalias() += a_ * x;
    gradient.noalias() = a_.adjoint() * misfit;
    return misfit.squaredNorm() / 2;
  }

  /// The polar factor of A*B, which solves the balanced problem p = n. A trace of noise completes
  /// it where A*B lacks rank.
  Dense start() const {
    Dense x = a_.adjoint() * b_;
    if (x.norm() > 0) x.normalize();
    x += stiefel::RealOf<Scalar>(1e-4) * stiefel::random_point<Scalar>(x.rows(), x.cols(), 1);
    stiefel::Stiefel<Scalar>().project(x);
    return x;
  }

 private:
  Dense a_, b_;
};

}  // namespace orthowave::problems
