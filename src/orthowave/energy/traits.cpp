#include "orthowave/energy/traits.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "orthowave/energy/coulomb/coulomb.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {

std::vector<Traits> traits_of(const Model& model) {
  std::vector<Traits> all = {Coulomb::traits(model)};
  for (const Term& term : list_terms(model, {})) all.push_back(term.traits);
  return all;
}

bool allows(const Model& model, Use use) {
  return std::ranges::none_of(
      traits_of(model), [&](const Traits& term) { return std::ranges::count(term.bars, use) > 0; });
}

void require(const Model& model, Use use) {
  constexpr std::array refusals = {
      "has no stress, and so its cell cannot be relaxed: do without it",
      "has no k-points, and levels only at Γ: remove kpoints",
      "has levels only at its own k-points, and none at k-points without weight: set bands in the "
      "run for empty ones",
      "cannot take ultrasoft or PAW pseudopotentials: use norm-conserving ones",
      "needs per_orbital = 2: leave that out",
      "must be neutral in a periodic cell: give an ion boundary = \"isolated\"",
      "has no symmetry: do without it",
      "cannot take spin-orbit coupling or non-collinear spin: do without that"};
  for (const Traits& term : traits_of(model)) {
    if (std::ranges::count(term.bars, use) > 0)
      throw InputError(fmt::format("{} {}, or {}", term.name,
                                   refusals.at(static_cast<std::size_t>(use)), term.remedy));
  }
}

SymmetryOperations kept_by(const Model& model, const Structure& structure,
                           SymmetryOperations operations) {
  for (const Traits& term : traits_of(model)) {
    if (term.keeps)
      std::erase_if(operations, [&](const auto& operation) {
        return !term.keeps(model, structure, operation);
      });
  }
  return operations;
}

bool has_costly_term(const Model& model) {
  return std::ranges::any_of(traits_of(model), &Traits::is_costly);
}

}  // namespace orthowave::detail
