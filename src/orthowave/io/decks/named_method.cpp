// The functional that a geometry file names, beside the one that is run.
#include "orthowave/io/decks/completion.hpp"

#include <fmt/format.h>

#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {

void take_named_method(DeckDraft& draft) {
  const std::optional<NamedMethod>& method = draft.geometry.method;
  if (!method) throw InputError("the functional is to be the input's, but it names none");
  if (method->xc.empty() || method->xc == "input")
    throw InputError(
        fmt::format("the functional is to be the input's, but it names {}, which is not available",
                    method->name));
  draft.set_functional(method->xc);
  draft.deck.calculation.model.three_body |= method->three_body;
  draft.deck.notes.push_back(
      fmt::format("the functional {} is taken from the geometry file", method->xc));
}

void compare_with_named_method(DeckDraft& draft) {
  const std::optional<NamedMethod>& method = draft.geometry.method;
  if (!method) return;
  const Model& model = draft.deck.calculation.model;
  if (DeckDraft named; !method->xc.empty()) {
    named.set_functional(method->xc);
    if (canonical_name(*named.xc) == canonical_name(model.xc) &&
        named.deck.calculation.model.dispersion == model.dispersion)
      return;
  }
  const std::string remedy =
      method->xc.empty() ? "that is not available, so choose a functional with --xc"
                         : fmt::format("--xc {}{}, or --xc input, would match it", method->xc,
                                       method->three_body ? " --three-body" : "");
  draft.deck.notes.push_back(draft.xc
                                 ? fmt::format("the geometry file names {}, but {} is asked for",
                                               method->name, method_of(model).xc)
                                 : warning("the geometry file names {}, but the run uses {}: {}",
                                           method->name, method_of(model).xc, remedy));
}

NamedMethod method_of(const Model& model) {
  const bool has_dispersion = model.dispersion != Dispersion::none;
  const std::string xc =
      has_dispersion ? fmt::format("{}-{}", model.xc, to_string(model.dispersion)) : model.xc;
  return {xc, xc, has_dispersion && model.three_body, model.spin_orbit};
}

}  // namespace orthowave::detail
