// A functional summed on the grid: ∫e(ρ, ∇ρ, τ) with ρ = valence + model core.
// Its potential is v = ∂e/∂ρ − ∇·(∂e/∂∇ρ), with both derivatives taken in Fourier space.
#pragma once

#include <optional>
#include <string>
#include <variant>

#include "orthowave/basis/field_basis.hpp"
#include "orthowave/energy/term_kinds.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/energy/xc/gga_table.hpp"
#include "orthowave/energy/xc/lda_table.hpp"
#include "orthowave/energy/xc/sloped_fields.hpp"
#include "orthowave/parallel/communicator.hpp"

namespace orthowave::detail {

class GridFunctional {
 public:
  /// The ranks share the points.
  GridFunctional(const FieldBasis& basis, const Model& model, int spins, Cores cores,
                 Communicator ranks);

  bool has_core() const { return cores_.charge.size() > 0; }

  /// Returns the energy.
  double add_potentials(const Densities& densities, Potentials& potentials,
                        Precision precision) const;

  /// The stress if the values of the cores stayed as they are, and τ only thinned with the volume.
  /// Adds to `potentials`, which must be zero.
  Matrix3 stress(const Densities& densities, Potentials& potentials) const;

 private:
  /// Those of the other precision are dropped.
  template <class Real>
  SlopedFields<Real>& fields() const;

  double from_lda_table(const SpinField& density, SpinField& potential) const;
  // These turn ρ and ∇ρ into the derivatives with respect to them, and return the sum of e.
  double from_gga_table(SlopedFields<float>& fields) const;
  template <class Real>
  double from_batches(SlopedFields<Real>& fields, const Communicator& ranks) const;

  const FieldBasis& basis_;
  Communicator ranks_;
  int spins_;
  Functional functional_;
  Functional single_form_;
  std::optional<LdaTable> lda_table_;
  std::optional<GgaTable> gga_table_;
  Cores cores_;
  Field core_for_table_;  // of the LDA
  mutable std::variant<std::monostate, SlopedFields<float>, SlopedFields<double>> fields_;
};

}  // namespace orthowave::detail
