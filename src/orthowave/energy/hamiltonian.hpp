// The sum of all terms, and its derivative H, for every block of this group.
#pragma once

#include <vector>

#include "orthowave/basis/orbital_transform.hpp"
#include "orthowave/energy/atomic/stiff_projectors.hpp"
#include "orthowave/energy/augmentation/overlap.hpp"
#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

/// `electrons` are those in each orbital, with the weight of its k-point.
template <class Scalar>
class Hamiltonian {
 public:
  explicit Hamiltonian(const System& system);

  const System& system() const { return system_; }

  /// The energy (6.5) of the orbitals x. Sets `densities` to theirs, makes H that of those, and
  /// sets y = Hx.
  EnergyTerms evaluate(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                       Densities& densities, BlockMatrices<Scalar>& y);

  /// Makes H that of `densities`, and returns the terms that need no orbitals.
  EnergyTerms set_densities(const Densities& densities);

  /// Null where S is the identity.
  const Overlap<Scalar>* overlap() const { return overlap_ ? &*overlap_ : nullptr; }

  /// Sx in block b. If x is what was evaluated last, say so, which saves a product.
  Matrix<Scalar> overlapped(Index b, const View<Scalar>& x, bool was_evaluated = false) const {
    return overlap_ ? overlap_->times(b, x, was_evaluated) : Matrix<Scalar>(x);
  }

  /// y = Hx in block b.
  void apply(Index b, const View<Scalar>& x, Columns<Scalar> y);

  /// out_j ≈ (H − ε_j·S)⁻¹·in_j, for these levels ε, where `top` is the highest filled one. `out`
  /// may be `in`.
  void precondition(Index b, const Eigen::ArrayXd& levels, double top, const View<Scalar>& in,
                    Columns<Scalar> out);

  /// Adds the term that turns y = Hx, as `evaluate` has just left it, into `wanted`, and sets y to
  /// that. Returns the term's energy, which later evaluations count as exchange and correlation.
  double correct(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                 BlockMatrices<Scalar> wanted, BlockMatrices<Scalar>& y);

  /// The Hellmann–Feynman derivatives of the whole energy, for the x that was evaluated last. With
  /// an overlap they need `projected`, which is X*HX, to keep X*SX fixed.
  Forces forces(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                const Densities& densities, const BlockMatrices<Scalar>& projected = {}) const;
  Matrix3 stress(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                 const Densities& densities, const BlockMatrices<Scalar>& projected = {}) const;

 private:
  /// ρ = Σ electrons_j·|ψ_j|² over all blocks, on the grid of the orbitals.
  void tally_density(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                     SpinField& density);

  void compute_densities(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                         Densities& densities);

  /// D·B, where D are the couplings of a set of projectors and B = P*x.
  Matrix<Scalar> coupled(const Projectors<Scalar>& set, Index b,
                         const Matrix<Scalar>& projections) const;
  /// D·B − Q·B·(X*HX), for the x that was evaluated last.
  Matrix<Scalar> constrained(const Projectors<Scalar>& set, Index b,
                             const BlockMatrices<Scalar>& projected) const;

  /// Of the local potential, with a column for each spin.
  Eigen::ArrayXXcd potential_components() const;

  const System& system_;
  std::vector<MadeTerm<OrbitalTerm<Scalar>>> terms_;
  std::deque<Projectors<Scalar>> projector_sets_;  // that have occupancies
  std::optional<Overlap<Scalar>> overlap_;
  std::vector<OrbitalTransform<Scalar>> transforms_;
  std::vector<typename OrbitalTransform<Scalar>::Tallies> tallies_;  // for each spin
  Potentials potentials_;
  std::vector<std::optional<StiffDirections<Scalar>>>
      stiff_directions_;  // of each block, once needed
  LaneOrder<RealOf<Scalar>> order_;
  std::vector<ArrayOf<RealOf<Scalar>>> ordered_potentials_;  // for each spin
};

}  // namespace orthowave::detail
