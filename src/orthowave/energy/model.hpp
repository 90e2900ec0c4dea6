// The physical system: everything that defines the energy but the basis and the electrons.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>

#include "orthowave/pseudo/pseudopotential.hpp"
#include "orthowave/structure/structure.hpp"

namespace orthowave {

/// A slab has no images across its vacuum. Nor has a layer, in which Coulomb's law ends at half the
/// cell's height, as with pw.x's assume_isolated = '2D': it must be thinner than that.
enum class Boundary { periodic, isolated, slab, layer };

/// By Atom::species, which without a label is the atomic number.
using Pseudopotentials = std::map<int, Pseudopotential>;

/// Grimme's D3, with zero damping or Becke and Johnson's, or his D2.
enum class Dispersion { none, d3, d3bj, d2 };

/// The atoms' shells as they are, or made orthonormal among all atoms in Löwdin's way.
enum class HubbardProjectors { ortho_atomic, atomic };

/// A potential across a slab that rises evenly, and falls back within the vacuum.
struct Sawtooth {
  bool corrects_dipole = false;  ///< adds the field that cancels that of the images' dipoles
  double field = 0;              ///< hartree per bohr and charge
  std::optional<int> axis = {};  ///< the cell vector, from 1. Unset, it is that across the vacuum
  std::optional<double> peak =
      {};               ///< where the fall begins, as a fraction. Unset, it is amid the vacuum
  double width = 0.05;  ///< of the fall, as a fraction

  bool exists() const { return corrects_dipole || field != 0; }
  bool operator==(const Sawtooth&) const = default;
};

/// What stands for the infinite term at q + G = 0 in the exchange of a periodic system.
enum class Divergence {
  gygi_baldereschi,  ///< the integral of the kernel around that point
  spherical,  ///< the kernel ends at a sphere inside the cell that the q-points make periodic
  none,       ///< nothing, or with screening the kernel's finite limit
};

/// The settings of a hybrid functional. Unset ones are the functional's own.
struct ExactExchange {
  std::optional<double> fraction = {};
  std::optional<double> screening = {};  ///< ω of erfc(ωr)/r, in 1/bohr
  Divergence divergence = Divergence::gygi_baldereschi;
  bool extrapolation = false;  ///< Nguyen and de Gironcoli's, from the q-points and every other one
  std::optional<std::array<int, 3>> q_grid = {};  ///< unset or 0, it is that of the k-points
  double ecut = 0;                 ///< of the products of two orbitals; 0 keeps all of them
  bool skips_flat_points = false;  ///< pw.x's `hse` screens nothing where symmetry makes ∇ρ vanish

  bool operator==(const ExactExchange&) const = default;
};

struct Model {
  /// "lda", "pbe", "pbe0", "b3lyp", "hse06", "hse", "hf", or libxc names joined by +.
  std::string xc = "pbe";
  Boundary boundary = Boundary::periodic;
  double harmonic_frequency = 0;  ///< ω of the potential ½ω²|r − cell centre|²
  Dispersion dispersion = Dispersion::none;
  bool three_body = false;  ///< D3's Axilrod–Teller–Muto term
  ExactExchange exchange = {};
  Vector3 field = Vector3::Zero();  ///< uniform and electric, in hartree per bohr and charge
  /// A continuum around the atoms: a name such as "water", or a permittivity. Empty is the vacuum.
  std::string solvent = {};
  /// The energy of its cavity for each bohr² and bohr³. Unset, they are the solvent's own.
  std::optional<double> surface_tension = {}, solvent_pressure = {};
  /// Dudarev's U for some shells, as in "Ni 3d 5 eV, O 2p 3 eV".
  std::string hubbard = {};
  HubbardProjectors hubbard_projectors = HubbardProjectors::ortho_atomic;
  Sawtooth sawtooth = {};
  std::optional<double> d2_scale = {};  ///< s₆. Unset, it is the functional's
  double d2_reach = 200;                ///< bohr

  /// Either makes the orbitals spinors. They have a magnetization only if an atom has a moment.
  bool noncollinear = false, spin_orbit = false;

  bool has_spinors() const { return noncollinear || spin_orbit; }
  bool operator==(const Model&) const = default;
};

}  // namespace orthowave
