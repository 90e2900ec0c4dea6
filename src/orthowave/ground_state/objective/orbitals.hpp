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
  StoredBlocks<Scalar> x;
  /// The auxiliary Hamiltonians η, Hermitian p×p. There are none without smearing: then f = 1.
  BlockMatrices<Scalar> eta;
};

/// A step or a gradient that needs few digits.
template <class Scalar>
struct PackedOrbitals {
  PackedBlocks<Scalar> x;
  BlockMatrices<Scalar> eta;
};

/// With empty matrices.
template <class Scalar>
Orbitals<Scalar> new_orbitals(const Blocks& blocks, bool has_eta) {
  return {blocks.new_matrices<Scalar>(), BlockMatrices<Scalar>(has_eta ? blocks.size() : 0)};
}

template <class Scalar>
Matrix<Scalar> diagonal_matrix(const Eigen::ArrayXd& values) {
  return values.matrix().cast<Scalar>().asDiagonal();
}

/// Of any block of any group.
template <class Scalar>
Index most_columns(const Blocks& blocks, const Orbitals<Scalar>& point) {
  Index most = 0;
  for (Index b = 0; b < blocks.size(); ++b) most = std::max(most, point.x.cols(b));
  return static_cast<Index>(blocks.world().max(static_cast<double>(most)));
}

/// Frees each block as soon as it is converted.
template <class To, class From>
Orbitals<To> convert(const Blocks& blocks, Orbitals<From>&& from) {
  Orbitals<To> to = new_orbitals<To>(blocks, !from.eta.empty());
  blocks.for_each([&](Index b) {
    to.x[b] = convert<To>(*blocks[b].waves, from.x.take(b));
    if (!from.eta.empty()) to.eta[b] = from.eta[b].template cast<To>();
  });
  return to;
}

}  // namespace orthowave::detail
