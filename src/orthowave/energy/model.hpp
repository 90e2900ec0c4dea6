// The physical system: everything that defines the energy but the basis and the electrons.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>

#include "orthowave/pseudo/pseudopotential.hpp"
#include "orthowave/structure/structure.hpp"

namespace orthowave {

enum class Boundary { periodic, isolated };

/// By Atom::species, which without a label is the atomic number.
using Pseudopotentials = std::map<int, Pseudopotential>;

/// Grimme's D3, with zero damping or Becke and Johnson's.
enum class Dispersion { none, d3, d3bj };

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
  std::string xc =
      "lda";  ///< "lda", "pbe", "pbe0", "b3lyp", "hse06", "hse", "hf", or libxc names joined by +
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

  bool operator==(const Model&) const = default;
};

}  // namespace orthowave
