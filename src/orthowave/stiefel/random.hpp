// Seeded feasible points. matrix.hpp has `random_matrix`.
#pragma once

#include <cstdint>
#include <stdexcept>

#include "orthowave/stiefel/manifolds/stiefel.hpp"

namespace orthowave::stiefel {

/// A uniformly distributed point with X*X = I.
template <class Scalar>
Matrix<Scalar> random_point(Eigen::Index rows, Eigen::Index columns, std::uint64_t seed) {
  if (columns < 1 || columns > rows) throw std::invalid_argument("X*X = I needs 1 <= p <= n");
  Matrix<Scalar> x = random_matrix<Scalar>(rows, columns, seed);
  Stiefel<Scalar>().project(x);
  return x;
}

}  // namespace orthowave::stiefel
