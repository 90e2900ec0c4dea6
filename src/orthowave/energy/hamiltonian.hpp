// The sum of all terms, and its derivative H, for every block of this group.
#pragma once

#include <vector>

#include "orthowave/basis/orbital_transform.hpp"
#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

/// One matrix for each block of this group.
template <class Scalar>
using BlockMatrices = std::vector<Matrix<Scalar>>;

/// One number for each orbital of each block of this group.
using BlockValues = std::vector<Eigen::ArrayXd>;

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

  /// Makes H that of `density`, and returns the terms that need no orbitals.
  EnergyTerms set_density(const SpinField& density);

  /// y = Hx in block b.
  void apply(Index b, const View<Scalar>& x, Columns<Scalar> y);

  /// out_j ≈ (H − ε_j)⁻¹·in_j, for levels that lie `depths` below the highest filled one. `out` may
  /// be `in`.
  void precondition(Index b, const Eigen::ArrayXd& depths, const View<Scalar>& in,
                    Columns<Scalar> out);

  /// Adds the term that turns y = Hx, as `evaluate` has just left it, into `wanted`, and sets y to
  /// that. Returns the term's energy, which later evaluations count as exchange and correlation.
  double correct(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                 BlockMatrices<Scalar> wanted, BlockMatrices<Scalar>& y);

  /// The Hellmann–Feynman derivatives of the whole energy, for x with this density.
  Forces forces(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                const SpinField& density) const;
  Matrix3 stress(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                 const SpinField& density) const;

 private:
  /// ρ = Σ electrons_j·|ψ_j|² over all blocks.
  void compute_density(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                       SpinField& density);

  const System& system_;
  std::vector<MadeTerm<OrbitalTerm<Scalar>>> terms_;
  std::vector<OrbitalTransform<Scalar>> transforms_;
  std::vector<typename OrbitalTransform<Scalar>::Tallies> tallies_;  // for each spin
  SpinField potential_;
  std::vector<std::optional<Matrix<Scalar>>> stiff_directions_;  // of each block, once needed
  LaneOrder<RealOf<Scalar>> order_;
  std::vector<ArrayOf<RealOf<Scalar>>> ordered_potentials_;  // for each spin
};

}  // namespace orthowave::detail
