// From a Hessian to frequencies, and from those to the thermochemistry of a gas.
#pragma once

#include "orthowave/ground_state/vibrations.hpp"
#include "orthowave/structure/point_group.hpp"

namespace orthowave::detail {

/// Steps along the axes, such that with their images every free atom goes both ways in three
/// directions.
std::vector<Displacement> needed_displacements(const std::vector<bool>& is_free,
                                               const std::vector<Turn>& group, double step);

/// With a column for each coordinate. Those of atoms that were not moved are zero.
struct Responses {
  Eigen::MatrixXd hessian;
  Eigen::MatrixXd dipoles;  ///< no rows unless every run has a dipole
};

/// By least squares. `rest` has the forces and the dipole with no atom moved.
Responses responses_of(const std::vector<Displacement>& runs, const Displacement& rest,
                       const std::vector<Turn>& group);

/// The motions that cost nothing, and are projected out.
enum class RigidMotions { none, translations, translations_and_rotations };

/// Sets the frequencies, modes, intensities and zero-point energy of the free atoms of its
/// structure.
void find_normal_modes(const Responses& responses, const std::vector<bool>& is_free,
                       RigidMotions rigid, Vibrations& result);

/// 2L + 1 of an atom, 2 of a linear molecule unless it is in a Σ state, and else 1. `atoms` are
/// those of the state, in one piece.
int orbital_degeneracy(const GroundState& state, const std::vector<Atom>& atoms, int charge);

/// `degeneracy` is that of the electronic state. Imaginary modes are left out.
Thermochemistry ideal_gas(const Vibrations& molecule, int degeneracy, double temperature,
                          double pressure);

}  // namespace orthowave::detail
