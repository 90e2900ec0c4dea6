// The variables of the minimization.
#pragma once

#include <algorithm>
#include <utility>

#include "orthowave/energy/hamiltonian.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

/// Block b has the density matrix X·f(η)·X*. Gradients and directions have this shape too.
template <class Scalar>
struct Orbitals {
  BlockMatrices<Scalar> x;
  /// The auxiliary Hamiltonians η, Hermitian p×p. There are none without smearing: then f = 1.
  BlockMatrices<Scalar> eta;
};

template <class Scalar>
Matrix<Scalar> diagonal_matrix(const Eigen::ArrayXd& values) {
  return values.matrix().cast<Scalar>().asDiagonal();
}

/// Of any block of any group.
template <class Scalar>
Index most_columns(const Blocks& blocks, const Orbitals<Scalar>& point) {
  Index most = 0;
  for (const Matrix<Scalar>& x : point.x) most = std::max(most, x.cols());
  return static_cast<Index>(blocks.world().max(static_cast<double>(most)));
}

/// Frees each block as soon as it is converted.
template <class To, class From>
Orbitals<To> convert(const Blocks& blocks, Orbitals<From>&& from) {
  Orbitals<To> to;
  for (Index b = 0; b < blocks.size(); ++b) {
    to.x.push_back(convert<To>(*blocks[b].waves, std::exchange(from.x[b], {})));
    if (!from.eta.empty()) to.eta.push_back(from.eta[b].template cast<To>());
  }
  return to;
}

}  // namespace orthowave::detail
