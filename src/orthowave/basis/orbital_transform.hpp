// What a block of orbitals does on the grid: add to the density, and feel a local potential.
#pragma once

#include <vector>

#include "orthowave/basis/grid.hpp"
#include "orthowave/basis/lanes/lane_transform.hpp"
#include "orthowave/basis/plane_waves.hpp"
#include "orthowave/parallel/column_exchange.hpp"

namespace orthowave::detail {

/// Threads take whole orbitals. Two real orbitals a and b share one transform, as a + ib. Densities
/// and potentials are in the LaneOrder of the grid.
template <class Scalar>
class OrbitalTransform {
 public:
  using Real = RealOf<Scalar>;
  /// One partial density for each thread.
  using Tallies = std::vector<ArrayOf<Real>>;

  OrbitalTransform(const Grid& grid, const PlaneWaves& waves);

  /// Adds Σ_j weight_j·|ψ_j(r)|² over the orbitals that fall to this rank.
  void add_density(const View<Scalar>& x, const Eigen::ArrayXd& weights, Tallies& tallies);

  /// y = Vx
  void apply_potential(const ArrayOf<Real>& potential, const View<Scalar>& x, Columns<Scalar> y);

  /// The same two for magnetic spinors, with the four columns of a SpinField.
  void add_spin_density(const View<Scalar>& x, const Eigen::ArrayXd& weights,
                        std::span<Tallies> tallies);
  void apply_spin_potential(std::span<const ArrayOf<Real>> potential, const View<Scalar>& x,
                            Columns<Scalar> y);

 private:
  using Value = std::complex<Real>;
  static constexpr Index per_transform = is_complex<Scalar> ? 1 : 2;

  /// The coefficients of the transform that starts at column j.
  const Value* load(const View<Scalar>& x, Index j);
  Value* buffer();
  void store(const Value* coefficients, Real scale, Columns<Scalar>& y, Index j) const;

  Grid grid_;
  const PlaneWaves& waves_;
  Index size_;
  std::shared_ptr<const LaneTransform<Real>> transform_;
  ColumnExchange<Scalar> exchange_;
};

}  // namespace orthowave::detail
