// A Hermitian n×n matrix that is only ever multiplied with: dense, sparse or a function.
#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <stdexcept>
#include <utility>

#include "orthowave/stiefel/detail/thin_products.hpp"
#include "orthowave/stiefel/matrix.hpp"

namespace orthowave::stiefel {

template <class Scalar>
class HermitianOperator {
 public:
  /// out = H·in. `out` comes shaped.
  using Function = std::function<void(const Matrix<Scalar>& in, Matrix<Scalar>& out)>;

  /// `rows` counts the rows that this process holds.
  HermitianOperator(Eigen::Index rows, Function function)
      : rows_(rows), function_(std::move(function)) {
    if (!function_) throw std::invalid_argument("the operator's function is empty");
  }

  /// Keeps a copy of a dense or sparse Eigen matrix, with both triangles. It may be real when
  /// Scalar is complex.
  template <class Derived>
  HermitianOperator(const Eigen::EigenBase<Derived>& matrix) : rows_(matrix.rows()) {
    if (matrix.rows() != matrix.cols()) throw std::invalid_argument("the matrix is not square");
    using Stored = typename Derived::PlainObject;
    const auto stored = std::make_shared<const Stored>(matrix.derived());
    const double tolerance = std::sqrt(Eigen::NumTraits<RealOf<Scalar>>::epsilon());
    if (!((*stored - Stored(stored->adjoint())).norm() <= tolerance * stored->norm())) {
      throw std::invalid_argument("the matrix is not Hermitian, or not finite");
    }
    function_ = [stored](const Matrix<Scalar>& in, Matrix<Scalar>& out) {
      detail::adjoint_times(*stored, in, out);
    };
  }

  Eigen::Index rows() const { return rows_; }

  void apply(const Matrix<Scalar>& in, Matrix<Scalar>& out) const {
    if (in.rows() != rows_)
      throw std::invalid_argument("the operator and the point differ in rows");
    out.resizeLike(in);
    function_(in, out);
    if (out.rows() != in.rows() || out.cols() != in.cols()) {
      throw std::invalid_argument("the operator changed the shape of its output");
    }
  }

 private:
  Eigen::Index rows_;
  Function function_;
};

}  // namespace orthowave::stiefel
