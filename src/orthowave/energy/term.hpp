// What a term of the energy (6.5) is. It depends on the ions alone, on the density, on the
// orbitals or on their occupancies, and gives its energy, its part of H, its forces and its stress.
//
// Forces are −∂E/∂R and the stress is (1/Ω)·∂E/∂ε, both at fixed coefficients of the orbitals.
#pragma once

#include <memory>
#include <tuple>
#include <vector>

#include "orthowave/basis/blocks.hpp"
#include "orthowave/energy/model.hpp"
#include "orthowave/energy/terms.hpp"
#include "orthowave/parallel/scalar.hpp"

namespace orthowave::detail {

struct System;

/// The force on each atom, one in each column.
using Forces = Eigen::Matrix3Xd;

/// A real symmetric matrix for the projectors of each atom, one after another, with a column for
/// each spin. The occupancies ρ_ij = Σ electrons·⟨ψ|p_i⟩⟨p_j|ψ⟩ are such, and so are the couplings
/// ∂E/∂ρ_ij.
using OnSite = Eigen::ArrayXXd;

/// `single` allows errors at the level of single precision.
enum class Precision { single, full };

/// A term of the ions alone is worked out once for a geometry.
struct IonTerm {
  double energy = 0;
  Forces forces;
  Matrix3 stress = Matrix3::Zero();
};

/// Gets the total density in one column, or if it `sees_spin`, a column for each spin.
class DensityTerm {
 public:
  using Density = Eigen::Ref<const SpinField>;
  using Potential = Eigen::Ref<SpinField>;

  virtual ~DensityTerm() = default;

  /// Adds δE/δρ to `potential`, and returns E.
  virtual double add_potential(const Density& density, Potential potential,
                               Precision precision) const = 0;
  /// For the density that was evaluated last, in full precision.
  virtual void add_forces(const Density& /*density*/, Forces& /*forces*/) const {}
  virtual Matrix3 stress(const Density& density) const = 0;

  virtual bool sees_spin() const { return false; }
  /// About how far the term lifts the potential above the filled levels, over most of the cell.
  virtual double lift() const { return 0; }
};

/// E = Σ_j electrons_j·⟨x_j|A|x_j⟩ in each block b.
template <class Scalar>
class OrbitalTerm {
 public:
  virtual ~OrbitalTerm() = default;

  /// For an A that depends on the orbitals.
  virtual void take_orbitals(const BlockMatrices<Scalar>& /*x*/,
                             const BlockValues& /*electrons*/) const {}

  /// y += Ax. Returns the energy of an electron in each column: ⟨x_j|A|x_j⟩, or half of it for such
  /// an A.
  virtual Eigen::ArrayXd apply(Index b, const View<Scalar>& x, Columns<Scalar> y) const = 0;
  virtual void add_forces(Index /*b*/, const Matrix<Scalar>& /*x*/,
                          const Eigen::ArrayXd& /*electrons*/, Forces& /*forces*/) const {}
  virtual Matrix3 stress(Index b, const Matrix<Scalar>& x,
                         const Eigen::ArrayXd& electrons) const = 0;
};

/// Its forces and stress are those of the projectors, and follow from the couplings.
class OnSiteTerm {
 public:
  virtual ~OnSiteTerm() = default;

  /// Adds ∂E/∂ρ_ij to `couplings`, and returns E.
  virtual double add_couplings(const OnSite& occupancies, OnSite& couplings,
                               Precision precision) const = 0;
};

/// An entry in the list of terms: where its energy is reported, and how to make it for a system.
struct Term {
  template <class Kind>
  using Maker = std::unique_ptr<Kind> (*)(const System&);

  double EnergyTerms::*reported_as;
  // Just one of these is set.
  IonTerm (*of_ions)(const System&) = nullptr;
  Maker<DensityTerm> of_density = nullptr;
  Maker<OnSiteTerm> of_occupancies = nullptr;
  std::tuple<Maker<OrbitalTerm<float>>, Maker<OrbitalTerm<double>>,
             Maker<OrbitalTerm<std::complex<float>>>, Maker<OrbitalTerm<Complex>>>
      of_orbitals = {};
};

/// A term that has been made.
template <class Kind>
struct MadeTerm {
  double EnergyTerms::*reported_as;
  std::unique_ptr<const Kind> term;
};

/// The terms of a model.
std::vector<Term> list_terms(const Model& model, const Pseudopotentials& pseudopotentials);

}  // namespace orthowave::detail
