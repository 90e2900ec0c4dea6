// The Kohn–Sham energy of orbitals, its gradient, and the one residual that all methods are judged
// by.
//
// With smearing it is the free energy, and η is a variable beside X (Freysoldt, Boeck and
// Neugebauer, Phys. Rev. B 79, 241103). An evaluation works with Ψ = XU, where U holds η's
// eigenvectors, and returns the gradient in the frame of X, so that differences of points and
// gradients make sense.
#pragma once

#include "orthowave/ground_state/detail/occupations.hpp"
#include "orthowave/ground_state/detail/orbitals.hpp"

namespace orthowave::detail {

/// One block at the last point evaluated, in the frame Ψ = XU. Without smearing U = I.
template <class Scalar>
struct BlockState {
  Matrix<Scalar> frame;      ///< U; empty without smearing
  Eigen::ArrayXd levels;     ///< the eigenvalues of η
  Matrix<Scalar> projected;  ///< Ψ*HΨ

  Eigen::ArrayXXd response;  ///< χ of the smearing
  Eigen::MatrixXd shares;    ///< |U_ij|²
  /// The derivative of the block's electrons with respect to each entry of η, in size.
  Eigen::ArrayXXd level_weights;

  /// The diagonal of U·diag(values)·U*: a quantity of each ψ, as the columns of X share it.
  Eigen::ArrayXd by_column(const Eigen::ArrayXd& values) const {
    if (frame.size() == 0) return values;
    return shares.lazyProduct(values.matrix());
  }
};

template <class Scalar>
class KohnSham {
 public:
  KohnSham(const System& system, const Filling& filling);

  /// Returns the energy, and writes the gradient without its weights and occupations: HX − X(X*HX)
  /// for X, and η − X*HX for η. OrbitalManifold's inner product puts those factors back.
  double operator()(const Orbitals<Scalar>& point, Orbitals<Scalar>& gradient);

  /// Notes that the last point has been rotated to Ψ.
  void adopt_frame();

  const System& system() const { return system_; }
  const Blocks& blocks() const { return system_.blocks; }
  const Filling& filling() const { return filling_; }
  const RowAlgebra<Scalar>& algebra() const { return algebra_; }
  Hamiltonian<Scalar>& hamiltonian() { return hamiltonian_; }

  // At the last point evaluated:
  const EnergyTerms& energy() const { return energy_; }
  double residual() const { return residual_; }
  const SpinField& density() const { return density_; }
  const Occupations& occupations() const { return occupations_; }
  const BlockState<Scalar>& state(Index b) const { return states_[b]; }
  /// What η's levels of this spin exceed H's by. A constant in η changes nothing.
  double level_offset(int spin) const { return offsets_[spin]; }
  double fermi_level(int spin) const { return occupations_.fermi_levels[spin] - offsets_[spin]; }

 private:
  void occupy(const Orbitals<Scalar>& point);
  /// Applies H, and returns the block's kinetic and nonlocal energy and ‖HΨ − Ψ(Ψ*HΨ)‖² weighted.
  Eigen::Array3d apply_hamiltonian(Index b, const Matrix<Scalar>& psi, Matrix<Scalar>& residuals);
  void weigh_levels(Index b);
  void find_level_offsets();
  double level_gradient(Index b, Matrix<Scalar>& gradient) const;
  double occupation_residual() const;

  const System& system_;
  const Filling& filling_;
  RowAlgebra<Scalar> algebra_;
  Hamiltonian<Scalar> hamiltonian_;

  EnergyTerms energy_;
  double residual_ = 0;
  SpinField density_;
  Occupations occupations_;
  std::vector<BlockState<Scalar>> states_;
  std::array<double, 2> offsets_ = {};
  BlockMatrices<Scalar> rotated_;  // Ψ
};

}  // namespace orthowave::detail
