#include "orthowave/ground_state/modes/normal_modes.hpp"

#include <Eigen/Geometry>
#include <Eigen/LU>

#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/parallel/row_algebra.hpp"
#include "orthowave/pseudo/configuration.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// km/mol for a derivative of the dipole of one electron's charge per √dalton.
constexpr double infrared_unit = 974.8801;

/// The mass in atomic units.
double inertia_of(const Atom& atom) { return units::dalton * mass_of(atom); }

struct RigidBody {
  explicit RigidBody(const std::vector<Atom>& atoms) {
    for (const Atom& atom : atoms)
      mass += inertia_of(atom), centre += inertia_of(atom) * atom.position;
    centre /= mass;
    Matrix3 inertia = Matrix3::Zero();
    for (const Atom& atom : atoms) {
      const Vector3 arm = atom.position - centre;
      inertia +=
          inertia_of(atom) * (arm.squaredNorm() * Matrix3::Identity() - arm * arm.transpose());
    }
    const auto [values, vectors] = RowAlgebra<double>().diagonalize(inertia);
    // Atoms that are within 0.02 bohr of an axis lie on it.
    const Index count = (values.array() > 4e-4 * mass).count();
    moments = values.tail(count);
    axes = vectors.rightCols(count);
  }

  double mass = 0;
  Vector3 centre = Vector3::Zero();
  Eigen::VectorXd moments;  ///< two of a linear molecule, and none of an atom
  Eigen::MatrixXd axes;
};

/// Orthonormal, in coordinates that are weighted by √mass.
Eigen::MatrixXd rigid_motions(const std::vector<Atom>& atoms, RigidMotions rigid) {
  const RigidBody body(atoms);
  const Index rotations =
      rigid == RigidMotions::translations_and_rotations ? body.moments.size() : 0;
  Eigen::MatrixXd motions(3 * atoms.size(), rigid == RigidMotions::none ? 0 : 3 + rotations);
  for (Index n = 0; n < motions.cols(); ++n) {
    for (Index a = 0; a < std::ssize(atoms); ++a) {
      const Vector3 move =
          n < 3 ? Vector3::Unit(n)
                : Vector3(body.axes.col(n - 3)).cross(atoms[a].position - body.centre).eval();
      motions.block<3, 1>(3 * a, n) = std::sqrt(inertia_of(atoms[a])) * move;
    }
    motions.col(n).normalize();
  }
  return motions;
}

}  // namespace

void find_normal_modes(const Responses& responses, const std::vector<bool>& is_free,
                       RigidMotions rigid, Vibrations& result) {
  using Algebra = RowAlgebra<double>;
  const std::vector<Atom>& atoms = result.structure.atoms;
  const Index size = 3 * std::ssize(atoms);

  // The basis of what is left is the null space of what is rigid or fixed.
  const Eigen::MatrixXd motions = rigid_motions(atoms, rigid);
  Eigen::MatrixXd barred = motions.lazyProduct(motions.transpose());
  Eigen::VectorXd scales(size);
  for (Index i = 0; i < size; ++i) {
    scales[i] = 1 / std::sqrt(inertia_of(atoms[i / 3]));
    if (!is_free[i / 3] || atoms[i / 3].fixed[i % 3]) barred(i, i) += 1;
  }
  const Spectrum<double> split = Algebra().diagonalize(barred);
  const Eigen::MatrixXd basis =
      scales.asDiagonal() * split.vectors.leftCols((split.values.array() < 0.5).count());
  if (basis.cols() == 0) return;

  const auto [squares, mixtures] = Algebra().diagonalize(
      Algebra::in_frame((responses.hessian + responses.hessian.transpose()) / 2, basis));
  result.frequencies = squares.array().sign() * squares.array().abs().sqrt() / units::wavenumber;
  result.zero_point_energy = squares.array().max(0).sqrt().sum() / 2;
  result.modes = Algebra::product(basis, mixtures);
  if (responses.dipoles.size() > 0)
    result.intensities = infrared_unit * units::dalton *
                         Algebra::product(responses.dipoles, result.modes).colwise().squaredNorm();
  result.modes.colwise().normalize();
}

// A real orbital of a half-filled pair with ±m gives its spin's density a part with cos 2mφ. A
// complex one does not, but is then degenerate with its empty partner.
int orbital_degeneracy(const GroundState& state, const std::vector<Atom>& atoms, int charge) {
  if (state.fermi_level || state.blocks.front().components == 2) return 1;
  if (atoms.size() == 1) return term_degeneracy(atoms[0].element, charge, multiplicity_of(state));
  const RigidBody body(atoms);
  if (body.moments.size() != 2) return 1;
  const Grid grid{state.structure.cell, state.grid};
  Eigen::ArrayXXcd parts = Eigen::ArrayXXcd::Zero(3, state.density.cols());
  for (Index i = 0; i < grid.size(); ++i) {
    const Vector3 arm = grid.cell.wrapped(grid.cell.vectors() * grid.fractional(i) - body.centre);
    const Complex across(arm.dot(body.axes.col(0)), arm.dot(body.axes.col(1)));
    const Complex turn = across * across / (std::norm(across) + 0.1);  // smooth on the axis
    parts +=
        (Eigen::Vector3cd(turn, turn * turn, turn * turn * turn) * state.density.row(i).matrix())
            .array();
  }
  const bool is_lopsided = grid.volume_element() * parts.abs().maxCoeff() > 0.1;
  return is_lopsided || (!state.real_orbitals && state.gap.value_or(1) < 0.005) ? 2 : 1;
}

Thermochemistry ideal_gas(const Vibrations& molecule, int degeneracy, double temperature,
                          double pressure) {
  const RigidBody body(molecule.structure.atoms);
  const double kt = units::kelvin * temperature;
  const auto rotations = static_cast<double>(body.moments.size());
  const int symmetry = symmetry_number(molecule.structure.atoms);

  // The entropy is in units of k.
  const double volume = kt / (pressure * 1e-9 * units::gigapascal);
  double entropy = std::log(std::pow(body.mass * kt / (2 * pi), 1.5) * volume * degeneracy) + 2.5;
  entropy +=
      std::log(std::sqrt((rotations == 3 ? pi : 1) * (2 * kt * body.moments).prod()) / symmetry) +
      rotations / 2;
  double enthalpy = molecule.energy + molecule.zero_point_energy + (2.5 + rotations / 2) * kt;
  for (const double frequency : molecule.frequencies) {
    if (frequency <= 0) continue;
    const double x = frequency * units::wavenumber / kt;
    enthalpy += kt * x / std::expm1(x);
    entropy += x / std::expm1(x) - std::log1p(-std::exp(-x));
  }
  return {
      temperature, pressure, symmetry, enthalpy, units::kelvin * entropy, enthalpy - kt * entropy};
}

}  // namespace orthowave::detail
