// What a term of the energy (6.5) is. It depends on the ions alone, on the Densities, or on the
// orbitals, and gives its energy, its part of H, its forces and its stress. It may state `traits`.
//
// Forces are −∂E/∂R and the stress is (1/Ω)·∂E/∂ε, both at fixed coefficients of the orbitals.
#pragma once

#include <memory>
#include <tuple>
#include <vector>

#include "orthowave/basis/blocks.hpp"
#include "orthowave/energy/densities.hpp"
#include "orthowave/energy/terms.hpp"
#include "orthowave/energy/traits.hpp"
#include "orthowave/parallel/scalar.hpp"

namespace orthowave::detail {

struct System;
template <class Scalar>
class Projectors;

/// The force on each atom, one in each column.
using Forces = Eigen::Matrix3Xd;

/// `single` allows errors at the level of single precision.
enum class Precision { single, full };

/// A term of the ions alone is worked out once for a geometry.
struct IonTerm {
  double energy = 0;
  Forces forces;
  Matrix3 stress = Matrix3::Zero();
};

/// Unless it `sees_spin`, it gets the total density in one column, and adds to the first potential.
class DensityTerm {
 public:
  virtual ~DensityTerm() = default;

  /// Adds the derivatives of E to `potentials`, and returns E.
  virtual double add_potentials(const Densities& densities, Potentials& potentials,
                                Precision precision) const = 0;

  /// For the densities that were evaluated last, in full precision.
  virtual void add_forces(const Densities& /*densities*/, Forces& /*forces*/) const {}

  /// A term without a stress must bar it in its traits.
  virtual Matrix3 stress(const Densities& /*densities*/) const { return Matrix3::Zero(); }

  virtual bool sees_spin() const { return false; }

  /// About how far the term lifts the potential above the filled levels, over most of the cell.
  virtual double lift() const { return 0; }
};

/// A term of the occupancies of the projectors that its traits name. Its forces and stress are
/// those of the projectors, and follow from the couplings.
class OnSiteTerm : public DensityTerm {
 public:
  bool sees_spin() const override { return true; }
};

/// Gives the orbitals of block b. It may put them into `spare`.
template <class Scalar>
using OrbitalSource = std::function<const Matrix<Scalar>&(Index b, Matrix<Scalar>& spare)>;

/// E = Σ_j electrons_j·⟨x_j|A|x_j⟩ in each block b.
template <class Scalar>
class OrbitalTerm {
 public:
  virtual ~OrbitalTerm() = default;

  /// For an A that depends on the orbitals.
  virtual void take_orbitals(const OrbitalSource<Scalar>& /*x*/,
                             const BlockValues& /*electrons*/) const {}

  /// y += Ax. Returns the energy of an electron in each column: ⟨x_j|A|x_j⟩, or half of it for such
  /// an A.
  virtual Eigen::ArrayXd apply(Index b, const View<Scalar>& x, Columns<Scalar> y) const = 0;
  virtual void add_forces(Index /*b*/, const Matrix<Scalar>& /*x*/,
                          const Eigen::ArrayXd& /*electrons*/, Forces& /*forces*/) const {}
  virtual Matrix3 stress(Index /*b*/, const Matrix<Scalar>& /*x*/,
                         const Eigen::ArrayXd& /*electrons*/) const {
    return Matrix3::Zero();
  }
};

/// An entry in the list of terms: where its energy is reported, and how to make it for a system.
struct Term {
  /// It also gets the pseudopotentials' projectors.
  template <class Scalar>
  using Maker = std::unique_ptr<OrbitalTerm<Scalar>> (*)(const System&, const Projectors<Scalar>&);

  double EnergyTerms::*reported_as;
  Traits traits = {};

  // Just one of these is set.
  IonTerm (*of_ions)(const System&) = nullptr;
  std::unique_ptr<DensityTerm> (*of_densities)(const System&) = nullptr;
  std::tuple<Maker<float>, Maker<double>, Maker<std::complex<float>>, Maker<Complex>> of_orbitals =
      {};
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
