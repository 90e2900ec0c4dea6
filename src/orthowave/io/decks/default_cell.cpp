// The cell of a molecule that has none, and the boundary that a cell's vacuum calls for.
#include "orthowave/io/decks/completion.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/ground_state/ions/box.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

void choose_box(DeckDraft& draft) {
  Calculation& calculation = draft.deck.calculation;
  if (draft.geometry.atoms.empty())
    throw InputError(
        "there are neither atoms nor a cell: give geometry, atoms or cell in [system]");
  if (calculation.basis.kpoints.size() > 1)
    throw InputError("k-points need a cell: give one in [system]");
  const double more = draft.geometry.atoms.size() == 1 ? 2 : 0;  // bonds draw the electrons in
  calculation.structure = boxed_by(draft.geometry.atoms, [&](const Atom& atom) {
    return draft.vacuum ? *draft.vacuum
                        : more + vacuum_around(calculation.pseudopotentials.at(atom.species()),
                                               calculation.electrons.charge);
  });
  const Vector3 sides = calculation.structure.cell.vectors().diagonal();
  checked_cell(sides.asDiagonal(), "the atoms are too far apart");
  calculation.model.boundary = draft.boundary.value_or(Boundary::isolated);
  draft.deck.notes.push_back(fmt::format(
      "no cell is given: the atoms are put in {} box of {:.2f} × {:.2f} × {:.2f} Å",
      is_isolated(calculation.model) ? "an isolated" : "a periodic", sides[0] / units::angstrom,
      sides[1] / units::angstrom, sides[2] / units::angstrom));
}

/// K-points that are given across a vacuum ask for the images there.
int count_open_axes(const DeckDraft& draft) {
  const Calculation& calculation = draft.deck.calculation;
  int count = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const bool is_wide = has_vacuum(calculation.structure, axis);
    if (draft.geometry.is_open[axis] && !is_wide)
      throw InputError(
          fmt::format("the atoms are not to repeat along cell vector {}, but have less than 5.8 Å "
                      "of vacuum there: widen the cell, or give the boundary",
                      axis + 1));
    if (is_wide && std::ranges::any_of(calculation.basis.kpoints,
                                       [&](const KPoint& point) { return point.k[axis] != 0; }))
      return 0;
    count += is_wide ? 1 : 0;
  }
  return count;
}

void choose_boundary(DeckDraft& draft) {
  Model& model = draft.deck.calculation.model;
  const auto choose = [&](Boundary boundary, const char* note) {
    model.boundary = boundary;
    draft.deck.notes.emplace_back(note);
  };
  if (draft.geometry.periodic == false)
    return choose(Boundary::isolated,
                  "the geometry is periodic along no axis: the boundary is isolated");
  const int open_axes = model.sawtooth.exists() ? 0 : count_open_axes(draft);
  if (open_axes == 3)
    return choose(Boundary::isolated,
                  "the cell has vacuum all round, so it is isolated: --boundary periodic gives it "
                  "images");
  if (open_axes == 2) return choose(Boundary::periodic, "a wire has images across its vacuum");
  if (open_axes == 1 && !is_hybrid(model))
    return choose(Boundary::slab,
                  "the cell has vacuum along one axis, so it is a slab: --boundary periodic gives "
                  "it images there");
  model.sawtooth.corrects_dipole |= open_axes == 1 && model.solvent.empty();
  if (open_axes != 1 || !model.solvent.empty()) return;
  choose(Boundary::periodic, "a hybrid has no slab boundary, so the slab gets a dipole correction");
  if (draft.deck.calculation.electrons.charge != 0)
    model.sawtooth.peak =
        std::remainder(placed_sawtooth(model, draft.deck.calculation.structure).peak, 1);
}

}  // namespace

bool is_extended(const Calculation& calculation) {
  const Structure& structure = calculation.structure;
  return !is_isolated(calculation.model) && !structure.atoms.empty() &&
         !(has_vacuum(structure, 0) && has_vacuum(structure, 1) && has_vacuum(structure, 2));
}

void choose_cell(DeckDraft& draft) {
  Calculation& calculation = draft.deck.calculation;
  if (draft.geometry.cell) {
    calculation.structure = {*draft.geometry.cell, draft.geometry.atoms};
    check_atoms(calculation.structure);
    calculation.model.boundary = draft.boundary.value_or(Boundary::periodic);
    if (!draft.boundary) choose_boundary(draft);
    if (!is_isolated(calculation.model)) return;
    for (std::size_t a = 0; const Vector3& place : joined_positions(calculation.structure))
      calculation.structure.atoms[a++].position = place;  // so that the box can grow
  } else {
    choose_box(draft);
    check_atoms(calculation.structure);
  }
}

}  // namespace orthowave::detail
