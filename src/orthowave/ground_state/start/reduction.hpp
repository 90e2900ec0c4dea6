// A calculation with its k-points reduced by symmetry, and stored orbitals turned to suit them.
#pragma once

#include <optional>

#include "orthowave/ground_state/calculation.hpp"
#include "orthowave/ground_state/ground_state.hpp"
#include "orthowave/structure/symmetry.hpp"

namespace orthowave::detail {

struct Reduction {
  std::string space_group = {};  ///< empty if symmetry is not used
  SymmetryOperations operations = {};
  std::vector<KPoint> all_kpoints = {};  ///< merged by any time reversal alone
  std::vector<std::string> notes = {};
  bool kpoints_break_symmetry = false;
};

/// Makes the orbitals spinors if a moment has a direction, and then gives every moment one.
void direct_moments(Calculation& calculation);

/// Chooses the calculation's grid, and reduces its k-points. No atom is moved.
Reduction reduce(Calculation& calculation);

/// Completes a state of spin up alone, whose orbitals hold the electrons of both spins.
void add_spin_down(const SymmetryOperations& group, GroundState& state);

/// Whether `guess` has the k-points of a reduced calculation, up to the symmetry of either.
bool has_kpoints_of(const GroundState& guess, const Calculation& calculation,
                    const Reduction& reduction);

/// What a start needs of `guess`, to which it refers, with a block at each of these k-points, or
/// none if it has just those already.
std::optional<GroundState> turned_to(const std::vector<KPoint>& kpoints, const GroundState& guess);

}  // namespace orthowave::detail
