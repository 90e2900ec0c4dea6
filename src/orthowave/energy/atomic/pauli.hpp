// An atom's matrices for spinors. They have a row for each projector with spin up, and then for
// each with spin down.
//
// Such a matrix is Σ_a M_a⊗σ_a, where σ₀ = 1. Each Hermitian M_a is packed into the real matrix
// Re M + Im M. That keeps inner products, and whatever takes the symmetric part gets Re M.
#pragma once

#include "orthowave/parallel/scalar.hpp"
#include "orthowave/pseudo/pseudopotential.hpp"

namespace orthowave::detail {

/// σ₀ … σ₃
const std::array<Eigen::Matrix2cd, 4>& pauli();

/// The packed M_a, each in a column.
using Packed = Eigen::Ref<const Eigen::ArrayXXd>;

/// Columns that are lacking count as zero.
Eigen::MatrixXcd unpack_spinor_matrix(const Packed& packed);
Eigen::ArrayXXd pack_spinor_matrix(const Eigen::MatrixXcd& whole);

/// Re(a_j*·σ·b_j) for the four σ, as (σ, j). The columns have spin up above spin down.
Eigen::ArrayXXd pauli_products(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b);

/// Takes the rows of each projector to their part of its total angular momentum j.
Eigen::MatrixXcd momentum_projector(const SpinOrbitForm& form);

}  // namespace orthowave::detail
