// The sum of all terms, and its derivative H, for every block of this group.
#pragma once

#include <vector>

#include "orthowave/basis/orbital_transform.hpp"
#include "orthowave/energy/atomic/stiff_projectors.hpp"
#include "orthowave/energy/augmenter.hpp"
#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

/// `electrons` are those in each orbital, with the weight of its k-point.
template <class Scalar>
class Hamiltonian {
 public:
  explicit Hamiltonian(const System& system);

  const System& system() const { return system_; }

  /// The energy (6.5) of the orbitals x. Sets `density` to theirs, makes H that density's, and sets
  /// y = Hx.
  EnergyTerms evaluate(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                       SpinField& density, BlockMatrices<Scalar>& y);

  /// Makes H that of `density`, and returns the terms that need no orbitals. Only ultrasoft and PAW
  /// potentials have occupancies.
  EnergyTerms set_density(const SpinField& density, const OnSite& occupancies);

  /// Those of the orbitals that were evaluated last.
  OnSite occupancies() const { return augmenter_ ? augmenter_->occupancies() : OnSite(); }

  /// Whether S differs from the identity.
  bool has_overlap() const { return augmenter_.has_value(); }
  /// Sx in block b. If x is what was evaluated last, say so, which saves a product.
  Matrix<Scalar> overlapped(Index b, const View<Scalar>& x, bool was_evaluated = false) const;
  /// Throws InputError unless S is positive definite.
  void check_overlap() const {
    if (augmenter_) augmenter_->check_overlap();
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
  /// an overlap they need `levels`, which are X*HX, to keep X*SX fixed.
  Forces forces(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                const SpinField& density, const BlockMatrices<Scalar>& levels = {}) const;
  Matrix3 stress(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                 const SpinField& density, const BlockMatrices<Scalar>& levels = {}) const;

 private:
  /// ρ = Σ electrons_j·|ψ_j|² over all blocks, on the grid of the orbitals.
  void tally_density(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                     SpinField& density);

  /// The same on the grid of the fields, with the augmentation charges and the system's symmetry.
  void compute_density(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                       SpinField& density);

  const System& system_;
  std::vector<MadeTerm<OrbitalTerm<Scalar>>> terms_;
  std::optional<Augmenter<Scalar>> augmenter_;
  std::vector<OrbitalTransform<Scalar>> transforms_;
  std::vector<typename OrbitalTransform<Scalar>::Tallies> tallies_;  // for each spin
  SpinField potential_;
  std::vector<std::optional<StiffDirections<Scalar>>>
      stiff_directions_;  // of each block, once needed
  LaneOrder<RealOf<Scalar>> order_;
  std::vector<ArrayOf<RealOf<Scalar>>> ordered_potentials_;  // for each spin
};

}  // namespace orthowave::detail
