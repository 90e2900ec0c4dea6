#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "orthowave/structure/cell.hpp"

namespace orthowave {

struct Atom {
  int element = 0;
  Vector3 position = Vector3::Zero();  ///< Cartesian, bohr
  double moment = 0;                   ///< spin-up less spin-down electrons at the start
  std::array<bool, 3> fixed = {};      ///< Cartesian components that a relaxation leaves alone
  double mass = 0;  ///< in daltons; 0 stands for the element's standard atomic weight
  /// Sets atoms of one element apart, as the 2 of Fe2 does, to give them their own pseudopotential.
  int label = 0;
  Vector3 velocity = Vector3::Zero();  ///< in atomic units, for dynamics
  /// Of the moment, which makes the orbitals spinors. With spinors, zero stands for z.
  Vector3 direction = Vector3::Zero();

  /// Its key among the Pseudopotentials: the atomic number, and 1000 times the label.
  int species() const { return element + 1000 * label; }
};

struct Structure {
  Cell cell;
  std::vector<Atom> atoms;
};

/// In daltons.
double mass_of(const Atom& atom);

inline bool is_moving(const Atom& atom) { return !atom.velocity.isZero(0); }

namespace detail {

inline bool has_direction(const Atom& atom) {
  return atom.moment != 0 && !atom.direction.isZero(0);
}
inline Vector3 moment_vector(const Atom& atom) { return atom.moment * atom.direction; }
void set_moment_vector(Atom& atom, const Vector3& moment);

std::vector<double> starting_moments_of(const Structure& structure);

/// Whether the levels at k and −k are the same, as they are unless a moment has a direction.
bool has_time_reversal(const Structure& structure);

/// The direction of the first moment that has one, if all others lie along it or against it.
std::optional<Vector3> common_axis(const Structure& structure);

/// As `boxed`, with a vacuum of its own for each atom.
Structure boxed_by(std::vector<Atom> atoms, const std::function<double(const Atom&)>& vacuum);

/// The positions that keep the first atom in its place, and join what the cell's faces cut.
std::vector<Vector3> joined_positions(const Structure& structure);

/// In Hill's order.
std::string formula_of(const std::vector<Atom>& atoms);

/// Takes the velocity of the centre of mass from each atom.
void remove_momentum(std::vector<Atom>& atoms);

}  // namespace detail

/// Throws InputError, naming the atoms, if a position is not finite or if two atoms or their
/// periodic images coincide.
void check_atoms(const Structure& structure);

/// The atoms, moved into the smallest orthorhombic box that leaves `vacuum` bohr around each.
Structure boxed(std::vector<Atom> atoms, double vacuum);

/// The fractional coordinates of the cell corner that puts the cell's faces in the middle of the
/// vacuum: around the atoms as they are written if that leaves room, and else in the widest
/// atom-free gap along each axis.
Vector3 vacuum_corner(const Structure& structure);

/// Positions moved by lattice vectors into the cell whose corner is at fractional `corner`.
std::vector<Vector3> positions_in_cell(const Structure& structure, const Vector3& corner);

}  // namespace orthowave
