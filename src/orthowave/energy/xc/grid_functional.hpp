// A functional summed on the grid: ∫e(ρ, ∇ρ) with ρ = valence + model core.
// Its potential is v = ∂e/∂ρ − ∇·(∂e/∂∇ρ), with both derivatives taken in Fourier space.
#pragma once

#include <optional>
#include <string>

#include "orthowave/basis/field_basis.hpp"
#include "orthowave/energy/term.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/energy/xc/gga_table.hpp"
#include "orthowave/energy/xc/lda_table.hpp"
#include "orthowave/parallel/communicator.hpp"

namespace orthowave::detail {

class GridFunctional {
 public:
  using Density = DensityTerm::Density;
  using Potential = DensityTerm::Potential;

  /// `core_density` is that of one spin, or empty. The ranks share the points.
  GridFunctional(const FieldBasis& basis, const std::string& name, int spins,
                 Components core_density, Communicator ranks);

  bool has_core() const { return core_density_.size() > 0; }

  /// Adds the potential of each spin, and returns the energy.
  double add_potential(const Density& density, Potential potential, Precision precision) const;

  /// The stress if the values of the core density stayed as they are. Sets `potential` too.
  Matrix3 stress(const Density& density, SpinField& potential) const;

 private:
  double from_lda_table(const Density& density, Potential potential) const;
  double from_gga_table(const Density& density, Potential potential) const;
  double from_batches(const Density& density, Potential potential, Precision precision) const;
  double evaluate_batch(const Functional& functional, const Density& density, Range points,
                        Potential potential) const;
  double whole_density(const Density& density, Index point, Index spin) const {
    return density(point, spin) + (has_core() ? core_density_[point] : 0);
  }
  void fill_gradient(const Density& density) const;
  void subtract_divergence(Potential potential) const;

  const FieldBasis& basis_;
  Communicator ranks_;
  Functional functional_;
  Functional single_form_;
  std::optional<LdaTable> lda_table_;
  std::optional<GgaTable> gga_table_;
  Field core_density_;
  Components core_components_;
  mutable Components components_, derivative_;
  // Column 3·spin + axis. It holds ∇ρ, which an evaluation replaces by ∂e/∂∇ρ.
  mutable Eigen::ArrayXXd gradient_;
};

}  // namespace orthowave::detail
