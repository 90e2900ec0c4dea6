// The exchange-correlation energy, summed on the grid: ∫e(ρ, ∇ρ) with ρ = valence + model core.
// Its potential is v = ∂e/∂ρ − ∇·(∂e/∂∇ρ), with both derivatives taken in Fourier space.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "orthowave/energy/atomic_field.hpp"
#include "orthowave/energy/functional.hpp"
#include "orthowave/energy/gga_table.hpp"
#include "orthowave/energy/lda_table.hpp"
#include "orthowave/parallel/communicator.hpp"

namespace orthowave::detail {

/// `single` allows errors at the level of single precision.
enum class Precision { single, full };

class ExchangeCorrelation {
 public:
  /// The ranks share the points.
  ExchangeCorrelation(const FieldBasis& basis, const Ions& ions, const std::string& name, int spins,
                      Communicator ranks);

  /// Adds the potential of each spin, and returns the energy.
  double add_potential(const SpinField& density, SpinField& potential, Precision precision) const;

  /// Those that come with the model cores.
  Forces forces(const SpinField& density) const;
  Matrix3 stress(const SpinField& density) const;

 private:
  double from_lda_table(const SpinField& density, SpinField& potential) const;
  double from_gga_table(const SpinField& density, SpinField& potential) const;
  double from_libxc(const SpinField& density, SpinField& potential) const;
  double evaluate_points(const SpinField& density, Range points, SpinField& potential) const;
  void fill_gradient(const SpinField& density) const;
  void subtract_divergence(SpinField& potential) const;

  const FieldBasis& basis_;
  Communicator ranks_;
  int atoms_;
  Functional functional_;
  std::optional<LdaTable> lda_table_;
  std::optional<GgaTable> gga_table_;
  std::optional<AtomicField> core_;
  Field core_density_;  // of each spin; empty without model cores
  // Column 3·spin + axis. It holds ∇ρ, which an evaluation replaces by ∂e/∂∇ρ.
  mutable Eigen::ArrayXXd gradient_;
};

}  // namespace orthowave::detail
