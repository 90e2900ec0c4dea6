// Orbitals in terms of the atoms' own shells Φ, made orthonormal in Löwdin's way: Φ·(Φ*SΦ)^(−½).
#pragma once

#include "orthowave/energy/hamiltonian.hpp"

namespace orthowave::detail {

/// The first shell of each atom among those of all, and then their number. The ions have their
/// shells.
std::vector<Index> first_shells(const Ions& ions);

/// The share of each orbital of block b that lies in each shell, as (shell, orbital). Spinors have
/// four rows for a shell: that share, and the x, y and z of its ⟨σ⟩.
template <class Scalar>
Eigen::MatrixXd shares_of_shells(const Hamiltonian<Scalar>& hamiltonian, const Ions& ions, Index b,
                                 const Matrix<Scalar>& x);

}  // namespace orthowave::detail
