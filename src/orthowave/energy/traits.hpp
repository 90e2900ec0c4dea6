// What a term needs and rules out, and the one place that words the refusals.
#pragma once

#include <string_view>
#include <vector>

#include "orthowave/basis/settings.hpp"
#include "orthowave/energy/model.hpp"
#include "orthowave/structure/symmetry.hpp"

namespace orthowave::detail {

struct Species;
class FormFactor;

/// Such as &Species::projectors.
using Family = std::vector<FormFactor> Species::*;

/// What a run may ask of its terms. docs/deck.md has the table of combinations.
enum class Use {
  stress,
  kpoints,
  other_kpoints,      ///< levels at points that make no density
  augmentation,       ///< ultrasoft or PAW potentials
  single_occupation,  ///< one electron in each orbital, without spin
  background_charge,  ///< a periodic cell that is not neutral
  symmetry,  ///< a term that bars it is fixed in space, so atoms cannot move rigidly either
  spinors,
};

struct Traits {
  std::string_view name = {};    ///< of what has the term, as in "a hybrid functional"
  std::string_view remedy = {};  ///< for a use that it bars
  std::vector<Use> bars = {};
  bool is_costly = false;  ///< so that the cheap model must do without it
  Family projectors =
      nullptr;  ///< whose occupancies it needs: &Species::projectors or &Species::hubbard
  bool needs_kinetic_density = false;
  bool needs_smooth_tails = false;  ///< of the starting density
  int fields = 0;                   ///< on the grid, that it holds besides those of a GGA
  /// Whether a symmetry of the atoms is one of the term too. Null if all are.
  bool (*keeps)(const Model&, const Structure&, const SymmetryOperation&) = nullptr;
  /// Throws InputError for settings that the term cannot take.
  void (*check)(const Model&, const Structure&, const BasisSettings&,
                const SymmetryOperations&) = nullptr;
};

/// Those of the boundary, and of each term that the model asks for.
std::vector<Traits> traits_of(const Model& model);

bool allows(const Model& model, Use use);

/// Throws InputError, naming the term, unless the model allows the use.
void require(const Model& model, Use use);

bool has_costly_term(const Model& model);

/// Those that every term keeps.
SymmetryOperations kept_by(const Model& model, const Structure& structure,
                           SymmetryOperations operations);

}  // namespace orthowave::detail
