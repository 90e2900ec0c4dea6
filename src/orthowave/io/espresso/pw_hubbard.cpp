#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "orthowave/io/espresso/pw_settings.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/pseudo/pseudo_atom.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

/// The l to which pw.x before 7.1 gives an element's U.
int usual_hubbard_l(int element) {
  if ((element >= 58 && element <= 71) || (element >= 90 && element <= 103)) return 3;
  if (is_transition_metal(element) || lists_word("Zn Cd Hg Ga In", element_symbol(element)))
    return 2;
  return element == 1 ? 0 : 1;
}

/// The last filled one of that l.
std::string usual_hubbard_shell(const Pseudopotential& pseudo, const Lines& place) {
  std::string name;
  for (const AtomicOrbital& shell : shells_of(pseudo)) {
    if (shell.radial.l == usual_hubbard_l(pseudo.element) && (name.empty() || shell.occupation > 0))
      name = name_of(shell);
  }
  if (name.empty()) place.fail(fmt::format("{} has no shell for this U", pseudo.source));
  return name;
}

}  // namespace

PwHubbard::PwHubbard(Namelists& namelists, const PwCards& cards, Deck& deck)
    : starts_(cards.species.size()), of_species_(cards.species.size()) {
  read_starts(namelists);
  HubbardProjectors& projectors = deck.calculation.model.hubbard_projectors;
  for (const PwHubbardLine& line : cards.hubbard) {
    const auto species = std::ranges::find(cards.species, line.label, &PwSpecies::label);
    if (species == cards.species.end())
      line.place.fail(fmt::format("ATOMIC_SPECIES does not list {}", quote(line.label)));
    of_species_[species - cards.species.begin()].push_back(line);
  }
  if (cards.hubbard_projectors)
    projectors = *from_string<HubbardProjectors>(*cards.hubbard_projectors);

  const auto is_on = namelists.take("lda_plus_u");
  const bool is_old_spelling = is_on && is_on->logical();
  if (is_old_spelling && cards.hubbard_projectors)
    is_on->fail("give this or the HUBBARD card, not both");
  for (std::size_t i = 0; i < of_species_.size(); ++i) {
    const auto value = namelists.take(fmt::format("hubbard_u({})", i + 1));
    if (!value || value->number(-50, 50) == 0) continue;
    if (is_old_spelling)
      of_species_[i].push_back({"", "", value->number(-50, 50), value->place});
    else
      deck.notes.push_back(warning("{} has no effect without lda_plus_u, as in pw.x", value->key));
  }
  if (!is_old_spelling) return;
  if (const auto kind = namelists.take("lda_plus_u_kind"); kind && kind->integer(0, 2) != 0)
    kind->fail("only 0, which is Dudarev's form, is supported");
  const auto type = namelists.take("u_projection_type");
  const auto chosen = from_string<HubbardProjectors>(type ? type->word() : "atomic");
  if (!chosen) type->fail("only atomic and ortho-atomic are supported");
  projectors = *chosen;
}

void PwHubbard::read_starts(Namelists& namelists) {
  for (std::size_t species = 0; species < starts_.size(); ++species) {
    for (int n = 0; n < 14; ++n) {
      const int spin = n / 7, index = n % 7;
      const auto value = namelists.take(
          fmt::format("starting_ns_eigenvalue({},{},{})", index + 1, spin + 1, species + 1));
      if (value && value->number(-1, 1) >= 0)
        starts_[species].push_back({0, spin, index, value->number(0, 1)});
    }
  }
}

std::vector<std::string> PwHubbard::distinctions() const {
  std::vector<std::string> texts;
  for (const auto& lines : of_species_) {
    std::string& text = texts.emplace_back();
    for (const PwHubbardLine& line : lines) text += fmt::format("{} {} ", line.shell, line.u);
    for (const ShellStart& start : starts_[texts.size() - 1])
      text += fmt::format("{} {} {} ", start.spin, start.index, start.occupation);
  }
  return texts;
}

void PwHubbard::set_shells(const PwCards& cards, DeckDraft& draft) const {
  std::map<std::pair<int, std::string>, double> values;  // by species and shell
  std::set<int> all_species;
  for (std::size_t a = 0; a < cards.atoms.size(); ++a) {
    const int species = *all_species.insert(draft.geometry.atoms[a].species()).first;
    const Pseudopotential& pseudo = draft.deck.calculation.pseudopotentials.at(species);
    for (const PwHubbardLine& line : of_species_[cards.atoms[a].species])
      values[{species, line.shell.empty() ? usual_hubbard_shell(pseudo, line.place) : line.shell}] =
          line.u;
    for (ShellStart start : starts_[cards.atoms[a].species]) {
      if (of_species_[cards.atoms[a].species].empty() || draft.deck.calculation.model.has_spinors())
        throw InputError(draft.file +
                         ": starting_ns_eigenvalue needs a U on its species, and collinear spin");
      start.atom = static_cast<int>(a);
      draft.deck.calculation.electrons.shell_starts.push_back(start);
    }
  }
  // An element's U would also hold for its labelled species.
  for (const auto& [key, u] : std::map(values)) {
    for (const int species : all_species) {
      if (species % 1000 == key.first) values.try_emplace({species, key.second}, 0);
    }
  }
  std::vector<std::string> entries;
  for (const auto& [key, u] : values)
    entries.push_back(fmt::format("{} {} {} eV", species_name(key.first), key.second, u));
  draft.deck.calculation.model.hubbard = fmt::format("{}", fmt::join(entries, ", "));
}

}  // namespace orthowave::detail
