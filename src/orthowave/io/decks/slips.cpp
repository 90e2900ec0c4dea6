// Input that can only be a slip.
#include "orthowave/io/decks/completion.hpp"

#include <fmt/format.h>

#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

void refuse_numbers_in_electronvolts(const DeckDraft& draft) {
  const Calculation& calculation = draft.deck.calculation;
  const Pseudopotentials& pseudos = calculation.pseudopotentials;
  const double ecut = calculation.basis.ecut, width = calculation.electrons.width;
  if (draft.ecut_lacks_unit && ecut >= doubtful_ecut && !pseudos.empty() &&
      ecut > 2 * hardest_of(pseudos).suggested_cutoff)
    refuse_missing_unit("cutoff", ecut);
  if (draft.width_lacks_unit && width >= doubtful_width) refuse_missing_unit("width", width);
}

/// Ångström taken for bohr leave 0.53 of a bond. The shortest real ones have 0.6 of the sum of the
/// covalent radii, or between transition metals, as in Cr₂, 0.55.
void refuse_close_atoms(const Structure& structure) {
  if (structure.atoms.empty()) return;
  const auto [share, distance, first, second] = closest_approach(structure.atoms, structure.cell);
  const int a = structure.atoms[first].element, b = structure.atoms[second].element;
  if (share >= (is_transition_metal(a) && is_transition_metal(b) ? 0.52 : 0.55)) return;
  throw InputError(fmt::format(
      "atom {} ({}) and {} {} ({}) are only {:.2f} Å apart, where a bond has about {:.2f} Å: "
      "check the elements, the units, and whether the coordinates are fractional",
      first + 1, element_symbol(a), first == second ? "the image of atom" : "atom", second + 1,
      element_symbol(b), distance / units::angstrom,
      (covalent_radius(a) + covalent_radius(b)) / units::angstrom));
}

}  // namespace

void refuse_missing_unit(std::string_view name, double value) {
  throw InputError(
      fmt::format("the {0} of {1:g} would be in hartree, which is {2:.4g} eV: give its unit, as "
                  "\"{1:g} eV\" or \"{1:g} Ha\"",
                  name, value, value / units::electronvolt));
}

void refuse_slips(const DeckDraft& draft) {
  refuse_numbers_in_electronvolts(draft);
  refuse_close_atoms(draft.deck.calculation.structure);
}

}  // namespace orthowave::detail
