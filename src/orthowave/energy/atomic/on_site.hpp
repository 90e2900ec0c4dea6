// Operators Σ_a P_a·M_a·P_a* that couple only the projectors of one atom, by their matrices M_a.
#pragma once

#include "orthowave/energy/atomic/ions.hpp"

namespace orthowave::detail {

/// A Hubbard shell, with its rows in the matrix of its atom.
struct ShellSite {
  int atom;
  const HubbardShell& shell;
  Range rows;
};

/// Where each atom's entries lie in an OnSite.
class Sites {
 public:
  /// For this family of projectors, whose entries begin at row `first`.
  explicit Sites(const Ions& ions, Family family = &Species::projectors, Index first = 0);

  const Ions& ions() const { return ions_; }
  Family family() const { return family_; }

  /// The rows of an OnSite, up to the last of these entries.
  Index size() const { return size_; }
  Range entries(int atom) const { return entries_[atom]; }
  /// Among the columns of P.
  Range projectors(int atom) const { return projectors_[atom]; }

  template <class Values>
  auto matrix(Values& values, int atom, Index spin = 0) const {
    const Index side = projectors_[atom].size;
    return Eigen::MatrixXd::Map(values.data() + spin * values.rows() + entries_[atom].first, side,
                                side);
  }

  /// For the family of Species::hubbard.
  std::vector<ShellSite> hubbard_shells() const;
  template <class Values>
  auto matrix(Values& values, const ShellSite& site, Index spin) const {
    const auto [first, size] = site.rows;
    return matrix(values, site.atom, spin).block(first, first, size, size);
  }

  /// F·M·F for the pseudopotentials' matrices, where F is Species::momenta. That is all that
  /// spin-orbit coupling does, to occupancies and couplings alike. Column 0 is the average over
  /// spin.
  OnSite within_momenta(OnSite matrices) const;

  /// In one column: a matrix of each species, such as &Species::coupling.
  OnSite of_species(Eigen::MatrixXd Species::*matrix) const;

  /// M·B, for the projections B of some orbitals. Those of spinors have all of spin up first.
  template <class Scalar>
  Matrix<Scalar> times(const OnSite& matrices, Index spin, const Matrix<Scalar>& projections) const;

  /// Adds Re(B·diag(electrons)·B*), or for spinors its trace with each σ.
  template <class Scalar>
  void add_occupancies(const Matrix<Scalar>& projections, const Eigen::ArrayXd& electrons,
                       Index spin, OnSite& sum) const;

 private:
  Index projector_count() const { return projectors_.empty() ? 0 : projectors_.back().end(); }
  /// An atom's rows of the projections of spinors.
  template <class Scalar>
  Matrix<Scalar> spinor_rows(const Matrix<Scalar>& projections, int atom) const;

  const Ions& ions_;
  Family family_;
  Index size_;
  std::vector<Range> projectors_, entries_;
};

}  // namespace orthowave::detail
