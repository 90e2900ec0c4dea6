#include "orthowave/io/decks/equation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "orthowave/energy/hubbard/shells.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/ground_state/start/differences.hpp"
#include "orthowave/io/decks/completion.hpp"
#include "orthowave/io/text/lines.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/pseudo/configuration.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

/// 2, 0.5 or 1/2.
std::optional<double> parse_coefficient(std::string_view word) {
  const std::size_t slash = word.find('/');
  if (slash == std::string_view::npos) return parse_number(word);
  const auto top = parse_number(word.substr(0, slash)),
             bottom = parse_number(word.substr(slash + 1));
  return top && bottom ? std::optional(*top / *bottom) : std::nullopt;
}

bool is_file(std::string_view name) {
  std::error_code ignored;
  return std::filesystem::exists(name, ignored) && !std::filesystem::is_directory(name, ignored);
}

/// For a name such as O, Cl- or Mg2+, unless a file has it.
std::optional<Geometry> atom_named(std::string_view name) {
  const std::string_view symbol = name.substr(0, name.find_first_of("0123456789+-"));
  std::string_view rest = name.substr(symbol.size());
  const auto element = find_element(symbol);
  if (!element || element_symbol(*element) != symbol || is_file(name)) return std::nullopt;
  Geometry geometry{.atoms = {{.element = *element}}};
  if (rest.empty()) {
    geometry.multiplicity = 1 + unpaired_electrons(*element);
    return geometry;
  }
  const double sign = rest.back() == '+' ? 1 : rest.back() == '-' ? -1 : 0;
  rest.remove_suffix(1);
  const auto size = rest.empty() ? 1.0 : parse_number(rest);
  if (sign == 0 || !size || *size < 1) return std::nullopt;
  geometry.charge = sign * *size;
  return geometry;
}

Participant parse_participant(std::string_view text, double sign) {
  std::string_view name = text = trim(text);
  if (text.empty())
    throw InputError("the reaction lacks an input before or after a + or the arrow");
  if (is_file(text)) return {std::string(text), sign};
  auto coefficient = parse_coefficient(take_word(name));
  if (!coefficient || trim(name).empty()) {  // then only 2H and the like have one
    name = text.substr(std::min(text.size(), text.find_first_not_of("0123456789./")));
    coefficient = parse_coefficient(text.substr(0, text.size() - name.size()));
    if (!coefficient || !(atom_named(name) || is_file(name))) return {std::string(text), sign};
  }
  if (!(*coefficient > 0 && *coefficient <= 1e6))
    throw InputError(fmt::format("the coefficient of {} must be above 0", quote(trim(name))));
  return {std::string(trim(name)), sign * *coefficient};
}

/// An atom takes what it can from the decks of the files.
Deck deck_of_atom(const std::string& name, const std::vector<const Deck*>& others,
                  DeckOverrides overrides) {
  DeckDraft draft{.file = name};
  draft.geometry = *atom_named(name);
  Calculation& calculation = draft.deck.calculation;
  const int element = draft.geometry.atoms[0].element;
  for (const Deck* other : others) {
    calculation.model = other->calculation.model;
    calculation.model.exchange.q_grid.reset();
    calculation.model.sawtooth = {};
    draft.xc = calculation.model.xc;
    draft.stated.dispersion = true;
    for (const auto& [species, pseudo] : other->calculation.pseudopotentials) {
      if (pseudo.element == element) calculation.pseudopotentials[element] = pseudo;
    }
  }
  if (!others.empty()) overrides.xc.reset();  // which their model has already
  overrides.boundary.reset();
  overrides.dipole_correction = false;
  overrides.kpoints.reset();
  return complete_deck(std::move(draft), overrides);
}

std::vector<Deck> read_decks(const std::vector<Participant>& participants,
                             const DeckOverrides& overrides) {
  std::vector<Deck> decks(participants.size());
  std::vector<const Deck*> of_files;
  for (std::size_t i = 0; i < decks.size(); ++i) {
    if (!atom_named(participants[i].name))
      of_files.push_back(&(decks[i] = read_deck(participants[i].name, overrides)));
  }
  for (std::size_t i = 0; i < decks.size(); ++i) {
    if (atom_named(participants[i].name))
      decks[i] = deck_of_atom(participants[i].name, of_files, overrides);
  }
  return decks;
}

void check_balance(const std::vector<Participant>& participants, const std::vector<Deck>& decks) {
  std::map<int, std::array<double, 2>> sides;  // of each element, and of 0 for the charge
  for (std::size_t i = 0; i < decks.size(); ++i) {
    const double count = std::abs(participants[i].coefficient);
    const int side = participants[i].coefficient > 0 ? 1 : 0;
    for (const Atom& atom : decks[i].calculation.structure.atoms)
      sides[atom.element][side] += count;
    sides[0][side] += count * decks[i].calculation.electrons.charge;
  }
  std::vector<std::string> faults;
  for (const auto& [element, amounts] : sides) {
    if (std::abs(amounts[0] - amounts[1]) > 1e-6)
      faults.push_back(fmt::format("{} is {:g} on the left and {:g} on the right",
                                   element == 0 ? "the charge" : element_symbol(element),
                                   amounts[0], amounts[1]));
  }
  if (!faults.empty())
    throw InputError(fmt::format("the reaction does not balance: {}", fmt::join(faults, "; ")));
}

/// What keeps the energies of two calculations from being subtracted. Empty if nothing does.
std::string disagreement(const Calculation& a, const Calculation& b) {
  const auto functional = [](const Model& model) {
    return std::tuple(canonical_name(model.xc), Functional(model.xc, 1, model.exchange).mix(),
                      model.dispersion, model.three_body && model.dispersion != Dispersion::none);
  };
  if (functional(a.model) != functional(b.model))
    return fmt::format("the functional, {} and {}: give --xc", name_of_functional(a.model),
                       name_of_functional(b.model));
  for (const auto& [species, p] : a.pseudopotentials) {
    const auto q = b.pseudopotentials.find(species);
    if (q != b.pseudopotentials.end() && !are_same_pseudopotentials({{species, p}}, {*q}))
      return fmt::format("the pseudopotential of {}, {} and {}: give --pseudo",
                         species_name(species), p.source, q->second.source);
    if (q != b.pseudopotentials.end() &&
        hubbard_shells_of(a.model, species, p) != hubbard_shells_of(b.model, species, p))
      return fmt::format("the U of {}: give --hubbard", species_name(species));
  }
  return "";
}

}  // namespace

std::vector<Participant> parse_equation(std::string_view text) {
  constexpr std::array arrows = {"<=>", "<->", "-->", "->", "=>", "→", "⇌", " = "};
  const auto* arrow =
      *std::ranges::min_element(arrows, {}, [&](const char* mark) { return text.find(mark); });
  const std::size_t place = text.find(arrow);
  if (place == std::string_view::npos)
    throw InputError(
        "the reaction needs an arrow, and quotes around it all, as in \"a.xyz + 2 H -> b.xyz\"");
  std::vector<Participant> participants;
  // A + parts two inputs only between blanks, since a name may have one.
  for (auto [side, sign] : {std::pair(text.substr(0, place), -1),
                            {text.substr(place + std::string_view(arrow).size()), 1}}) {
    for (std::size_t end = 0; end != std::string_view::npos;
         side.remove_prefix(std::min(side.size(), end + 3))) {
      end = side.find(" + ");
      participants.push_back(parse_participant(side.substr(0, end), sign));
    }
  }
  return participants;
}

std::vector<Deck> decks_of(const std::vector<Participant>& participants, DeckOverrides overrides) {
  if (overrides.charge || overrides.multiplicity || overrides.magnetization)
    throw InputError(
        "a charge or a spin belongs to one input of a reaction: give it in that file, or write an "
        "ion as Cl-");
  std::vector<Deck> decks = read_decks(participants, overrides);
  check_balance(participants, decks);
  double ecutrho = 0;
  for (std::size_t i = 0; i < decks.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (const std::string fault = disagreement(decks[j].calculation, decks[i].calculation);
          !fault.empty())
        throw InputError(fmt::format("{} and {} differ in {}", participants[j].name,
                                     participants[i].name, fault));
    }
    overrides.ecut = std::max(overrides.ecut.value_or(0), decks[i].calculation.basis.ecut);
    ecutrho = std::max(ecutrho, decks[i].calculation.basis.ecutrho);
  }
  overrides.ecut_lacks_unit = false;
  if (ecutrho > 0) overrides.ecutrho = std::max(ecutrho, 4 * *overrides.ecut);
  return read_decks(participants, overrides);
}

}  // namespace orthowave::detail
