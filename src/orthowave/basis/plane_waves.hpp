// The plane waves e^(i(k+G)r)/√Ω of one k-point, and the rows of them that this rank holds.
//
// At Γ the rows are 0, G₁, −G₁, G₂, −G₂, … A real orbital has c(−G) = c(G)*, and is stored in the
// same number of real rows as c(0), √2·Re c(G₁), √2·Im c(G₁), …: its coefficients of cosines and
// sines. Inner products are then plain real ones.
//
// A spinor has this rank's rows of spin up, and then those of spin down. So p spinors are, in the
// same memory, 2p plain functions: their parts. Whatever does not see spin works on those.
#pragma once

#include <numbers>
#include <vector>

#include "orthowave/basis/grid.hpp"
#include "orthowave/basis/sphere.hpp"
#include "orthowave/parallel/communicator.hpp"
#include "orthowave/parallel/scalar.hpp"

namespace orthowave::detail {

struct PlaneWaves {
  /// Throws InputError if the grid cannot hold the sphere.
  PlaneWaves(const Grid& grid, double ecut, const Vector3& point, const Communicator& group,
             int part_count = 1);

  Index rows() const { return local.size; }
  /// Those of an orbital, on this rank and on all.
  Index orbital_rows() const { return components * rows(); }
  Index dimension() const { return components * std::ssize(miller); }
  std::span<const Miller> local_miller() const {
    return std::span(miller).subspan(local.first, local.size);
  }

  /// The parts of some adjacent orbitals, or of their projections.
  template <class Dense>
  auto parts(Dense&& x) const {
    using Number = std::remove_pointer_t<decltype(x.data())>;
    using Plain = Matrix<std::remove_const_t<Number>>;
    return Eigen::Map<std::conditional_t<std::is_const_v<Number>, const Plain, Plain>, 0,
                      Eigen::OuterStride<>>(x.data(), x.rows() / components, x.cols() * components,
                                            x.outerStride() / components);
  }

  /// The reverse.
  template <class Scalar>
  Matrix<Scalar> joined(Matrix<Scalar> of_parts) const {
    of_parts.resize(of_parts.rows() * components,
                    of_parts.cols() / components);  // keeps the numbers
    return of_parts;
  }

  /// A number for each part, from one for each orbital.
  Eigen::ArrayXd for_parts(const Eigen::ArrayXd& values) const {
    return values.transpose().replicate(components, 1).reshaped();
  }

  /// Plain functions as orbitals: all with spin up, and then all with spin down.
  template <class Scalar>
  Matrix<Scalar> with_each_spin(Matrix<Scalar> f) const {
    if (components == 1) return f;
    Matrix<Scalar> both = Matrix<Scalar>::Zero(2 * f.rows(), 2 * f.cols());
    both.topLeftCorner(f.rows(), f.cols()) = both.bottomRightCorner(f.rows(), f.cols()) = f;
    return both;
  }

  int components;  ///< of an orbital: 2 for a spinor
  Cell cell;
  Vector3 k;                   ///< in units of the reciprocal vectors
  Communicator ranks;          ///< those that share the rows
  std::vector<Miller> miller;  ///< of all rows
  std::vector<Range> shares;   ///< the rows of each rank; ±G stay together
  Range local;
  Eigen::Matrix3Xd vectors;  ///< k + G of the local rows, Cartesian
  Eigen::ArrayXd kinetic;    ///< ½|k + G|² of the local rows
};

/// Row number `row` (among all) of a function whose coefficient at that row's G is `value`.
template <class Scalar>
Scalar stored(Index row, Complex value) {
  if constexpr (is_complex<Scalar>) {
    return Scalar(value);
  } else {
    if (row == 0) return Scalar(value.real());
    return Scalar(std::numbers::sqrt2 * (row % 2 == 1 ? value.real() : -value.imag()));
  }
}

/// The coefficient at the G of row number `row` (among all), whose stored value `entry` points to.
template <class Scalar>
Complex coefficient(Index row, const Scalar* entry) {
  if constexpr (!is_complex<Scalar>) {
    if (row % 2 == 1) return Complex(entry[0], entry[1]) / std::numbers::sqrt2;
    if (row > 0) return Complex(entry[-1], -entry[0]) / std::numbers::sqrt2;
  }
  return Complex(*entry);
}

/// y = keep·y + factor·∂x/∂r_axis
template <class Scalar>
void differentiate(const PlaneWaves& waves, int axis, double factor, const View<Scalar>& x,
                   bool keep, Columns<Scalar> y);

/// The same functions in another number type. Real from complex is meant for real functions.
template <class To, class From>
Matrix<To> convert(const PlaneWaves& waves, const Matrix<From>& x) {
  Matrix<To> y(x.rows(), x.cols());
  parallel_for(x.cols(), [&](Index j) {
    if constexpr (is_complex<To> == is_complex<From>) {
      y.col(j) = x.col(j).template cast<To>();
    } else {
      for (Index i = 0, row = waves.local.first; i < x.rows(); ++i, ++row) {
        y(i, j) = stored<To>(row, coefficient(row, &x.coeffRef(i, j)));
      }
    }
  });
  return y;
}

}  // namespace orthowave::detail
