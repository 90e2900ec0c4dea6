// H = T + V_nonlocal + v(r): the derivative of the whole energy, for every block of this group.
#pragma once

#include <memory>
#include <vector>

#include "orthowave/basis/orbital_transform.hpp"
#include "orthowave/energy/nonlocal.hpp"
#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

/// One matrix for each block of this group.
template <class Scalar>
using BlockMatrices = std::vector<Matrix<Scalar>>;
/// One number for each orbital of each block of this group.
using BlockValues = std::vector<Eigen::ArrayXd>;

/// ⟨x_j|·|x_j⟩ for each column.
struct OrbitalEnergies {
  Eigen::ArrayXd kinetic;
  Eigen::ArrayXd nonlocal;
};

template <class Scalar>
class Hamiltonian {
 public:
  /// For `keeps_values` see OrbitalTransform.
  explicit Hamiltonian(const System& system, bool keeps_values = false);

  /// ρ = Σ electrons_j·|ψ_j|² over all blocks. `electrons` includes the weight of the k-point.
  void compute_density(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                       SpinField& density);

  /// Sets v to the potential of `density`, and returns all terms but the kinetic and nonlocal ones.
  EnergyTerms set_density(const SpinField& density);
  const SpinField& potential() const { return potential_; }
  const System& system() const { return system_; }

  /// y = Hx in block b. Set `as_in_density` if x is what compute_density was last given.
  OrbitalEnergies apply(Index b, const View<Scalar>& x, Columns<Scalar> y,
                        bool as_in_density = false);

  /// The Hellmann–Feynman derivatives of the whole energy, for x with this density.
  Forces forces(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                const SpinField& density) const;
  Matrix3 stress(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                 const SpinField& density) const;

 private:
  using Real = RealOf<Scalar>;

  const System& system_;
  std::vector<OrbitalTransform<Scalar>> transforms_;
  std::vector<std::shared_ptr<const Nonlocal<Scalar>>> nonlocals_;   // shared by the spins
  std::vector<typename OrbitalTransform<Scalar>::Tallies> tallies_;  // for each spin
  SpinField potential_;
  Eigen::ArrayXXf single_potential_;
};

}  // namespace orthowave::detail
