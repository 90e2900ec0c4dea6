// The cards that follow the namelists of a pw.x input, as written.
#pragma once

#include "orthowave/basis/settings.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/text/lines.hpp"
#include "orthowave/structure/structure.hpp"

#include <map>

namespace orthowave::detail {

struct PwSpecies {
  std::string label;
  std::string file;
  Lines place;
  double mass = 0;  ///< 0 if none is given
};

struct PwAtom {
  std::size_t species = 0;
  Written coordinates = {Vector3::Zero()};
  std::array<bool, 3> fixed = {};
  std::string wyckoff = {};  ///< such as "4a", in place of the coordinates
};

/// A line such as "U Ni1-3d 6.0".
struct PwHubbardLine {
  std::string label, shell;
  double u = 0;  ///< eV
  Lines place;
};

struct PwCards {
  std::vector<PwSpecies> species;
  std::vector<PwAtom> atoms;
  std::string position_unit;  ///< alat, bohr, angstrom, crystal or crystal_sg
  std::vector<double> occupations;
  std::vector<Vector3> velocities;
  std::optional<Matrix3> cell;
  Matrix3 cell_rounding = Matrix3::Zero();
  std::optional<double> alat;  ///< as pw.x prints it after CELL_PARAMETERS
  std::string cell_unit;       ///< alat, bohr, angstrom or empty
  std::vector<KPoint> kpoints = {KPoint{}};
  bool cartesian_kpoints = false;    ///< in units of 2π/a
  bool kpoints_are_corners = false;  ///< then a weight is the number of steps to the next
  std::map<std::size_t, std::string> kpoint_names;  ///< of those that are given by name
  std::optional<std::string> hubbard_projectors;    ///< if there is a HUBBARD card
  std::vector<PwHubbardLine> hubbard;
};

PwCards read_pw_cards(Lines& lines, int species_count, int atom_count);

}  // namespace orthowave::detail
