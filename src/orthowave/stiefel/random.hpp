// Seeded random matrices and feasible points.
#pragma once

#include <cstdint>
#include <random>
#include <stdexcept>

#include "orthowave/stiefel/manifolds/stiefel.hpp"

namespace orthowave::stiefel {

/// Independent standard normal entries (real and imaginary parts alike).
template <class Scalar>
Matrix<Scalar> random_matrix(Eigen::Index rows, Eigen::Index columns, std::uint64_t seed) {
  if (rows < 0 || columns < 0) throw std::invalid_argument("a matrix cannot have a negative size");
  std::mt19937_64 engine(seed);
  std::normal_distribution<RealOf<Scalar>> normal;
  Matrix<Scalar> a(rows, columns);
  for (Scalar& entry : a.reshaped()) {
    entry = normal(engine);
    if constexpr (Eigen::NumTraits<Scalar>::IsComplex) entry.imag(normal(engine));
  }
  return a;
}

/// A uniformly distributed point with X*X = I.
template <class Scalar>
Matrix<Scalar> random_point(Eigen::Index rows, Eigen::Index columns, std::uint64_t seed) {
  if (columns < 1 || columns > rows) throw std::invalid_argument("X*X = I needs 1 <= p <= n");
  Matrix<Scalar> x = random_matrix<Scalar>(rows, columns, seed);
  Stiefel<Scalar>().project(x);
  return x;
}

}  // namespace orthowave::stiefel
