// pw.x's ways to do without images, and its electric field.
#include <utility>

#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/io/espresso/pw_settings.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

void read_pw_sawtooth(Namelists& namelists, Deck& deck) {
  const auto is_on = namelists.take("tefield"), has_dipole = namelists.take("dipfield");
  if (!is_on || !is_on->logical()) {
    if (has_dipole && has_dipole->logical())
      deck.notes.push_back(warning("dipfield has no effect without tefield, as in pw.x"));
    return;
  }
  const auto number = [&](const char* key, double otherwise, double low, double high) {
    const auto value = namelists.take(key);
    return value ? value->number(low, high) : otherwise;
  };
  const auto axis = namelists.take("edir");
  Sawtooth& sawtooth = deck.calculation.model.sawtooth;
  sawtooth = {has_dipole && has_dipole->logical(), number("eamp", 0, -1, 1),
              axis ? axis->integer(1, 3) : 1, number("emaxpos", 0.5, -1, 1),
              number("eopreg", 0.1, 1e-4, 0.9999)};
  if (sawtooth.exists() && std::exchange(deck.solver.stress, false))
    deck.notes.emplace_back("as in pw.x, there is no stress with tefield, so tstress is not used");
}

void read_pw_screening_medium(Namelists& namelists, DeckDraft& draft) {
  const auto kind = namelists.take("esm_bc");
  if (kind && kind->word() != "pbc" && kind->word() != "bc1")
    kind->fail("only pbc and bc1, with vacuum on both sides, are supported");
  if (kind && kind->word() == "bc1") draft.boundary = Boundary::slab;
  for (const char* key : {"esm_w", "esm_nfit", "esm_efield", "esm_debug"}) {
    if (namelists.take(key))
      draft.deck.notes.push_back(std::string(key) + " has no effect without a metal electrode");
  }
}

}  // namespace

bool read_pw_boundary(Namelists& namelists, DeckDraft& draft) {
  read_pw_sawtooth(namelists, draft.deck);
  const auto isolated = namelists.take("assume_isolated");
  const std::string kind = isolated ? isolated->word() : "none";
  if (kind == "2d") draft.boundary = Boundary::layer;
  if (kind == "esm") read_pw_screening_medium(namelists, draft);
  if (lists_word("none 2d esm", kind)) return kind == "esm";
  if (lists_word("makov-payne m-p mp", kind)) {
    draft.deck.notes.emplace_back(
        "assume_isolated = 'mp': the boundary is isolated, so the energy is the one that pw.x "
        "estimates as \"Total+Makov-Payne energy\"");
  } else if (!lists_word("martyna-tuckerman m-t mt", kind)) {
    isolated->fail("only martyna-tuckerman, makov-payne, 2D and esm are supported");
  }
  draft.boundary = Boundary::isolated;
  if (std::exchange(draft.deck.solver.stress, false))
    draft.deck.notes.emplace_back("an isolated system has no stress, so tstress is not used");
  return false;
}

void check_pw_slab(DeckDraft& draft, bool is_esm) {
  if (draft.boundary != Boundary::slab && draft.boundary != Boundary::layer) return;
  const Structure structure{*draft.geometry.cell, draft.geometry.atoms};
  if (vacuum_axis(structure) != 2)
    throw InputError(draft.file +
                     ": assume_isolated needs the vacuum across the third cell vector");
  if (is_esm && draft.deck.calculation.electrons.charge != 0)
    draft.deck.notes.push_back(
        warning("a charged slab's potential has the zero of assume_isolated = '2D', so the energy "
                "exceeds that of 'esm' by π·charge²·height/(4·area)"));
}

}  // namespace orthowave::detail
