// The Kohn–Sham energy (6.5) of orbitals, its gradient, and the one residual that all methods are
// judged by. The terms are listed in energy/term_list.cpp.
//
// With smearing it is the free energy, and η is a variable beside X (Freysoldt, Boeck and
// Neugebauer, Phys. Rev. B 79, 241103). An evaluation works with Ψ = XU, where U holds η's
// eigenvectors, and returns the gradient in the frame of X, so that differences of points and
// gradients make sense.
#pragma once

#include <functional>
#include <optional>

#include "orthowave/ground_state/objective/filling.hpp"
#include "orthowave/ground_state/objective/orbitals.hpp"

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

/// What a cheap model is to give at one point.
template <class Scalar>
struct Reference {
  std::shared_ptr<const StoredBlocks<Scalar>> x;
  PackedBlocks<Scalar> gradient;    ///< HX − SX(X*HX)
  BlockMatrices<Scalar> projected;  ///< X*HX
  double energy = 0;
};

template <class Scalar>
class KohnSham {
 public:
  static constexpr bool overwrites_gradient = true;

  KohnSham(const System& system, const Filling& filling, bool keeps_projectors = true);

  /// Returns the energy, and writes the gradient without its weights and occupations: HX − SX(X*HX)
  /// for X, and η − X*HX for η. OrbitalManifold's inner product puts those factors back.
  double operator()(const Orbitals<Scalar>& point, Orbitals<Scalar>& gradient);

  /// The same with one block of the gradient at a time, which it packs into `gradient` or drops.
  void measure(const Orbitals<Scalar>& point, PackedOrbitals<Scalar>* gradient = nullptr);

  /// Corrects H, at the next point evaluated, so that it gives `reference` there.
  void match(Reference<Scalar> reference) { reference_ = std::move(reference); }

  /// The next point is the last one again, which had this gradient. That saves the evaluation.
  void repeat(PackedOrbitals<Scalar> gradient) { repeated_ = std::move(gradient); }

  /// Notes that the last point has been rotated to Ψ.
  void adopt_frame();

  /// Rotates `point`, which was evaluated last, to its natural frame.
  void to_natural_frame(Orbitals<Scalar>& point) const;

  const System& system() const { return system_; }
  const Blocks& blocks() const { return system_.blocks; }
  const Filling& filling() const { return filling_; }
  const RowAlgebra<Scalar>& algebra() const { return algebra_; }
  Hamiltonian<Scalar>& hamiltonian() { return hamiltonian_; }
  const Hamiltonian<Scalar>& hamiltonian() const { return hamiltonian_; }

  /// Changes with each evaluation and each new frame.
  long revision() const { return revision_; }

  // At the last point evaluated:
  const EnergyTerms& energy() const { return energy_; }
  double residual() const { return residual_; }
  const Densities& densities() const { return densities_; }
  const Occupations& occupations() const { return occupations_; }
  const BlockState<Scalar>& state(Index b) const { return states_[b]; }
  /// P*X, where there is an overlap.
  Matrix<Scalar> projections(Index b) const {
    return to_frame_of_x(b, hamiltonian_.overlap()->projectors().projections(b));
  }
  /// The eigenpairs of Ψ*HΨ, which are worked out when first asked for.
  const Spectrum<Scalar>& ritz_pairs(Index b) const;
  /// Those, or with smearing the eigenpairs of η.
  Spectrum<Scalar> natural_frame(Index b) const;
  double fermi_level(int spin) const { return occupations_.fermi_levels[spin] - offsets_[spin]; }

 private:
  void occupy(const Orbitals<Scalar>& point);
  /// Ψ may wait in `spare`, and keep(b, gradient) takes each block.
  template <class Keep>
  void evaluate(const Orbitals<Scalar>& point, StoredBlocks<Scalar>* spare,
                BlockMatrices<Scalar>& eta_gradient, const Keep& keep);
  /// Corrects H in block b, and the gradient in the frame of Ψ with it. Returns the energy of that.
  double adopt_reference(Index b, Matrix<Scalar>& gradient);
  /// A·U*
  Matrix<Scalar> to_frame_of_x(Index b, const Matrix<Scalar>& a) const {
    return filling_.smeared() ? algebra_.product(a, states_[b].frame.adjoint()) : a;
  }
  void weigh_levels(Index b);
  void find_level_offsets();
  double level_gradient(Index b, Matrix<Scalar>& gradient) const;
  double occupation_residual() const;

  const System& system_;
  const Filling& filling_;
  RowAlgebra<Scalar> algebra_;
  Hamiltonian<Scalar> hamiltonian_;

  long revision_ = 0;
  std::optional<Reference<Scalar>> reference_;
  std::optional<PackedOrbitals<Scalar>> repeated_;
  double value_ = 0;
  double energy_shift_ = 0;  // that the last reference called for
  EnergyTerms energy_;
  double residual_ = 0;
  Densities densities_;
  Occupations occupations_;
  std::vector<BlockState<Scalar>> states_;
  mutable std::vector<std::optional<Spectrum<Scalar>>> ritz_pairs_;
  // What η's levels of each spin exceed H's by. A constant in η changes nothing.
  std::array<double, 2> offsets_ = {};
};

/// Is shown each iterate just after its evaluation, with the applications of H since the last call,
/// in whole blocks. `moved` is false for the point that the descent began with. Returns whether to
/// go on.
template <class Scalar>
using Watcher = std::function<bool(const Orbitals<Scalar>& point, double evaluations, bool moved)>;

}  // namespace orthowave::detail
