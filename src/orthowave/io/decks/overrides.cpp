#include "orthowave/io/decks/completion.hpp"

#include <fmt/format.h>

#include "orthowave/ground_state/objective/filling.hpp"
#include "orthowave/io/decks/settings.hpp"
#include "orthowave/io/limits.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

void override_basis(const DeckOverrides& overrides, DeckDraft& draft) {
  BasisSettings& basis = draft.deck.calculation.basis;
  const double before = basis.field_ecut();
  if (overrides.ecut) {
    if (!(*overrides.ecut >= 0.01 && *overrides.ecut <= limits::ecut))
      throw InputError(fmt::format("ecut must be from 0.01 to {:g} hartree", limits::ecut));
    if (basis.ecut > 0) basis.ecutrho *= *overrides.ecut / basis.ecut;
    basis.ecut = *overrides.ecut;
  }
  basis.ecutrho = overrides.ecutrho.value_or(basis.ecutrho);
  if (basis.fft_grid && before > 0 && basis.field_ecut() != before) {
    basis.fft_grid.reset();
    draft.deck.notes.emplace_back("the cutoff is not the input's, so the FFT grid is chosen anew");
  }
  if (overrides.kpoints && overrides.kspacing)
    throw InputError("give kpoints or kspacing, not both");
  if (overrides.kpoints) {
    basis.kpoints = limited_kpoint_grid(*overrides.kpoints);
    draft.kspacing.reset();
  }
  if (overrides.kspacing) draft.kspacing = overrides.kspacing;
}

void override_electrons(const DeckOverrides& overrides, DeckDraft& draft) {
  Electrons& electrons = draft.deck.calculation.electrons;
  if (overrides.charge) {
    // The file's spin belongs to the file's charge.
    if (*overrides.charge != draft.geometry.charge.value_or(0)) draft.geometry.multiplicity.reset();
    draft.geometry.charge.reset();
  }
  if (overrides.multiplicity || overrides.find_multiplicity || overrides.magnetization) {
    electrons.magnetization = overrides.magnetization;
    electrons.multiplicity = overrides.multiplicity;
    electrons.find_multiplicity = overrides.find_multiplicity;
    draft.geometry.multiplicity.reset();
  }
  if (overrides.smearing == Smearing::none) {
    if (overrides.width > 0) throw InputError("a width needs a smearing other than none");
    electrons.smearing = Smearing::none;
    electrons.width = 0;
  } else if (overrides.smearing || overrides.width) {
    const bool had_smearing = electrons.smearing != Smearing::none;
    electrons.smearing =
        overrides.smearing.value_or(had_smearing ? electrons.smearing : default_smearing);
    electrons.width = overrides.width.value_or(had_smearing ? electrons.width : default_width);
    if (!had_smearing && !tetrahedra_of(electrons.smearing) &&
        !(overrides.smearing && overrides.width)) {
      draft.deck.notes.push_back(fmt::format("the smearing is {}, with a width of {:g} hartree",
                                             to_string(electrons.smearing), electrons.width));
    }
  }
}

}  // namespace

void apply_overrides(const DeckOverrides& overrides, DeckDraft& draft) {
  Model& model = draft.deck.calculation.model;
  // A deck or a pw.x input has its functional already.
  if (overrides.xc &&
      (lowercase(*overrides.xc) != "input" || draft.is_bare || draft.geometry.method)) {
    model.exchange.fraction = model.exchange.screening =
        std::nullopt;  // those were of the input's functional
    draft.set_functional(*overrides.xc);
  }
  if (overrides.boundary) draft.boundary = overrides.boundary;
  override_basis(overrides, draft);
  override_electrons(overrides, draft);
  DeckOverrides given = overrides;
  for (const Section& section : settings_of(draft.deck, given)) {
    for (const Setting& setting : section.settings) {
      const auto* is_on = std::get_if<bool*>(&setting.override);
      if (!is_on || **is_on) copy_value(setting.override, setting.place);
    }
  }
}

}  // namespace orthowave::detail
