// A text gives 1/3 as 0.3333. The symmetry that was meant is restored here, and nowhere later.
#include "orthowave/io/decks/completion.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "orthowave/structure/symmetry.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// Of any atom and of any cell vector, in ångström.
std::pair<double, double> largest_moves(const Structure& given, const Structure& ideal) {
  double of_atoms = 0;
  for (std::size_t a = 0; a < given.atoms.size(); ++a)
    of_atoms = std::max(of_atoms, (ideal.atoms[a].position - given.atoms[a].position).norm());
  const double of_cell = (ideal.cell.vectors() - given.cell.vectors()).colwise().norm().maxCoeff();
  return {of_atoms / units::angstrom, of_cell / units::angstrom};
}

}  // namespace

void make_symmetry_exact(const Rounding& rounding, Deck& deck) {
  Calculation& calculation = deck.calculation;
  Structure& structure = calculation.structure;
  if (calculation.basis.symmetry == Symmetry::none ||
      reduce_by_time_reversal(calculation.basis.kpoints).size() == 1)
    return;
  const SpaceGroup group = find_space_group(with_parallel_moments(structure), rounding);
  if (const auto [of_atoms, of_cell] = largest_moves(structure, group.structure);
      of_atoms + of_cell > 0) {
    deck.notes.push_back(
        fmt::format("atoms were moved by up to {:.1e} Å, and cell vectors by {:.1e} Å, to have the "
                    "symmetry {} exactly: --no-symmetry keeps them as given",
                    of_atoms, of_cell, group.name));
    structure.cell = group.structure.cell;
    for (std::size_t a = 0; a < structure.atoms.size(); ++a)
      structure.atoms[a].position = group.structure.atoms[a].position;
  }
  if (point_group(group.operations).size() == 48) return;  // no crystal has more rotations
  const SpaceGroup near =
      find_space_group(group.structure, Rounding::to_four_digits(structure.cell));
  if (near.operations.size() <= std::max<std::size_t>(1, group.operations.size())) return;
  const auto [of_atoms, of_cell] = largest_moves(structure, near.structure);
  deck.notes.push_back(
      fmt::format("the structure is {:.1e} Å from the symmetry {}, which would save time. That is "
                  "more than its digits explain, so it stays as given",
                  std::max(of_atoms, of_cell), near.name));
}

}  // namespace orthowave::detail
