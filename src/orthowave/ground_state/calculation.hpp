// What to compute, and how. Hartree and bohr.
#pragma once

#include <cstdint>
#include <optional>

#include "orthowave/basis/settings.hpp"
#include "orthowave/energy/model.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave {

/// Tetrahedra take the place of a smearing: with Blöchl's correction, plain, or Kawamura's. Their
/// width, which must be above 0, only steers the solver.
enum class Smearing {
  none,
  fermi_dirac,
  gaussian,
  cold,
  methfessel_paxton,
  tetrahedra,
  tetrahedra_lin,
  tetrahedra_opt
};

/// One eigenvalue of the occupation matrix of an atom's first Hubbard shell.
struct ShellStart {
  int atom = 0, spin = 0;
  int index = 0;  ///< from 0, in ascending order
  double occupation = 0;
};

struct Electrons {
  double charge = 0;
  /// 2S + 1. If unset, an even count is a closed shell and an odd one a doublet; with smearing, a
  /// polarized system finds its own magnetization. Spin down has the majority if the atoms' moments
  /// sum to less than zero.
  std::optional<int> multiplicity = {};
  /// Gives each spin its own orbitals. A multiplicity above 1 or an atom's moment implies it.
  bool spin_polarized = false;
  std::optional<double> count = {};  ///< only for a system without atoms
  int per_orbital = 2;  ///< 1 puts one electron in each orbital of an unpolarized system
  Smearing smearing = Smearing::none;
  double width = 0;  ///< zero gives whole occupations
  /// Levels for each k-point and spin, filled and empty together. Unset, it is chosen.
  std::optional<int> bands = {};
  /// Without a multiplicity: where the gap is small, also tries higher ones, and keeps the lowest
  /// state. With smearing it leaves the magnetization free.
  bool find_multiplicity = false;
  /// With smearing, and instead of a multiplicity: spin-up less spin-down electrons, held fixed.
  std::optional<double> magnetization = {};
  /// Keeps the search for the multiplicity to the closed shell and the broken singlet.
  bool singlets_only = false;
  /// With smearing: also tries other starting moments where they may gain, and keeps the lowest
  /// state.
  bool find_magnetic_order = false;
  /// The electrons in each level from the lowest on, as in "2 1.5 1.5 1", with ; between two
  /// spins. They take the place of the smearing, whose width only steers the solver.
  std::string occupations = {};
  /// These replace the eigenvalues of the first iteration, and no other order is then tried.
  std::vector<ShellStart> shell_starts = {};
  /// As in pw.x, the energy includes any trace of surplus electrons that a smearing leaves in a
  /// gap.
  bool counts_surplus = false;
};

struct Calculation {
  Structure structure;
  Pseudopotentials pseudopotentials;
  Model model;
  BasisSettings basis;
  Electrons electrons;
};

enum class Method {
  afbb,        ///< preconditioned, with a quasi-Newton direction
  afbb_paper,  ///< Algorithm 4.1 as published
  scf,         ///< LOBPCG and Pulay mixing
};

enum class Start { atomic, random };

/// `automatic` runs real orbitals at Γ, and goes on with complex ones only if they can lie lower.
enum class OrbitalField { automatic, complex, real };

struct SolverOptions {
  Method method = Method::afbb;
  double tolerance = 1e-6;  ///< bounds the residual ‖HX − X(X*HX)‖_F
  Start start = Start::atomic;
  std::uint64_t seed = 1;
  OrbitalField orbitals = OrbitalField::automatic;
  /// Unset, it is 200 SCF steps or 3000 AFBB iterations.
  std::optional<int> max_iterations = {};
  int threads = 0;  ///< 0 leaves the choice to OpenMP
  /// Finds the lowest empty level, or with smearing converges the empty ones. Without it,
  /// `automatic` orbitals at Γ stay real.
  bool gap = true;
  bool forces = false;
  bool stress = false;
  double mixing = 0.7;  ///< SCF: the share of the new density
  /// SCF: Kerker's screening wave number in 1/bohr; 0 turns it off. Unset, it is on with smearing.
  std::optional<double> kerker = {};
  double memory = 0;  ///< bytes for each process; 0 is what the machine or its control group allows
  bool charges = false;     ///< finds those of the atoms
  bool only_plans = false;  ///< so that `memory` may be that of a larger machine
};

/// How a relaxation may change the cell. The names are those of pw.x's cell_dofree: `x` frees the x
/// component of the first vector, `plane` the x and y of the first two, and `epitaxial_ab` the
/// third.
enum class CellFreedom {
  none,
  all,
  lattice,
  volume,
  shape,
  x,
  y,
  z,
  xy,
  xz,
  yz,
  xyz,
  plane,
  plane_shape,
  epitaxial_ab,
  epitaxial_ac,
  epitaxial_bc
};

struct RelaxOptions {
  double force_tolerance = 3e-4;  ///< bounds each free force component, hartree/bohr
  int max_steps = 200;
  CellFreedom cell = CellFreedom::none;
  double pressure = 0;               ///< hartree/bohr³
  double stress_tolerance = 1.7e-6;  ///< bounds each free component of stress + pressure: 0.5 kbar
  /// Rotations, in the basis of the cell's vectors, that must stay symmetries of the lattice. With
  /// none, CellFreedom::lattice keeps all that the first cell has.
  std::vector<Matrix3> lattice_rotations = {};
  /// Distances, angles and dihedrals to hold, by their atoms from 1: as they are, or at a value in
  /// ångström or degrees. For example "1 2; 1 2 3 = 104.5".
  std::string hold = {};
  std::string scan = {};       ///< one more, held at each of several values: "1 2 = 0.9:1.5:7"
  int images = 5;              ///< of a path, between its ends
  bool keep_symmetry = false;  ///< so that a molecule may end on a symmetric saddle point
  bool keeps_saddle = false;   ///< that a molecule starts at
  /// Forces and stress alone end the relaxation, and a free cell may close its vacuum.
  bool as_in_pw = false;
};

struct DynamicsOptions {
  int steps = 100;  ///< in all, with those before a restart
  double timestep = 0.5 * units::femtosecond;
  /// In kelvin: of the thermostat, and of the first velocities unless the atoms have some.
  std::optional<double> temperature = {};
  double thermostat = 0;  ///< the time constant of Bussi's; 0 keeps the energy constant
  /// The residual at each geometry but the last. Forces err by about as much. Unset, it grows with
  /// the number of atoms.
  std::optional<double> step_tolerance = {};
};

}  // namespace orthowave
