// Where a result differs from pw.x's on purpose, a note says so.
#include "orthowave/io/espresso/pw_settings.hpp"

#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

/// pw.x leaves out the Coulomb potential within the first radius r₀ of a logarithmic mesh, at
/// G = 0. That lowers its energy by (2πN/Ω)·Σ Z·r₀².
double shift_of_first_radii(const DeckDraft& draft) {
  const Calculation& calculation = draft.deck.calculation;
  double sum = 0;
  for (const Atom& atom : draft.geometry.atoms) {
    const Pseudopotential& pseudo = calculation.pseudopotentials.at(atom.species());
    const Eigen::ArrayXd& r = pseudo.short_range.radius;
    if (r.size() > 1 && r[1] < 1.5 * r[0]) sum += pseudo.valence * r[0] * r[0];
  }
  return 2 * pi * (valence_of(draft) - calculation.electrons.charge) /
         draft.geometry.cell->volume() * sum;
}

}  // namespace

double valence_of(const DeckDraft& draft) {
  double sum = 0;
  for (const Atom& atom : draft.geometry.atoms)
    sum += draft.deck.calculation.pseudopotentials.at(atom.species()).valence;
  return sum;
}

void note_pw_differences(DeckDraft& draft) {
  Deck& deck = draft.deck;
  const std::string xc =
      draft.xc.value_or(deck.calculation.pseudopotentials.begin()->second.functional);
  const bool moves_cell = deck.relax.cell != CellFreedom::none;
  if (lists_word("hyb_gga_xc_x3lyp hyb_gga_xc_bhandhlyp gga_xc_hcth_120 gga_x_optx+gga_c_lyp "
                 "gga_x_sogga+gga_c_pbe",
                 xc))
    deck.notes.push_back(warning(
        "this functional is libxc's. pw.x has a form of its own, so its energy will differ"));
  if (is_hybrid({xc}) && (deck.solver.stress || moves_cell))
    deck.notes.push_back(
        warning("a hybrid's stress is here the slope of its energy. That of pw.x 7.5 is not, and "
                "will differ"));
  if (moves_cell)
    deck.notes.emplace_back(
        "the cell ends where the stress vanishes with a fresh basis. pw.x keeps the first cell's, "
        "so at a low cutoff it ends elsewhere");
  if (draft.boundary == Boundary::isolated)
    deck.notes.emplace_back(
        "the boundary is that of open space. pw.x's correction gives another energy if the density "
        "fills more than half of the box");
  if ((draft.boundary == Boundary::slab || draft.boundary == Boundary::layer) &&
      deck.calculation.model.dispersion != Dispersion::none)
    deck.notes.push_back(
        warning("the dispersion has no images across the vacuum. pw.x keeps them, so its energy "
                "will be a little lower"));
  if (const double shift = shift_of_first_radii(draft);
      shift > 5e-6 * static_cast<double>(draft.geometry.atoms.size()))
    deck.notes.push_back(
        fmt::format("pw.x leaves out the potential within the first radius of the files' meshes, "
                    "so its energy is lower by {:.1e} hartree",
                    shift));
}

}  // namespace orthowave::detail
