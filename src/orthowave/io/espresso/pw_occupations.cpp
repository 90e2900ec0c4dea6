// pw.x's smearing, tetrahedra and given occupations.
#include "orthowave/io/espresso/pw_settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

#include "orthowave/io/names.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {

bool read_pw_smearing(Namelists& namelists, Deck& deck) {
  Electrons& electrons = deck.calculation.electrons;
  const auto occupations = namelists.take("occupations");
  const auto kind = namelists.take("smearing");
  const auto width = namelists.take("degauss");
  if (occupations && occupations->word() == "from_input" && !deck.bands) return true;
  if (!occupations || occupations->word() == "fixed") {
    if (width && width->number(0, 10) > 0)
      deck.notes.emplace_back("degauss has no effect without occupations = 'smearing'");
    return false;
  }
  if (const auto tetrahedra = from_string<Smearing>(occupations->word());
      tetrahedra && occupations->word().starts_with("tetrahedra")) {
    electrons.smearing = *tetrahedra;
    electrons.width = default_width;
    return false;
  }
  if (occupations->word() != "smearing")
    occupations->fail(
        "only fixed, smearing, tetrahedra and, for a ground state, from_input are supported");
  if (!width) occupations->fail("smearing needs degauss");
  electrons.width = units::rydberg * width->number(0, 10);
  if (!kind || lists_word("gaussian gauss", kind->word())) {
    electrons.smearing = Smearing::gaussian;
  } else if (lists_word("marzari-vanderbilt cold m-v mv", kind->word())) {
    electrons.smearing = Smearing::cold;
  } else if (lists_word("fermi-dirac f-d fd", kind->word())) {
    electrons.smearing = Smearing::fermi_dirac;
  } else if (lists_word("methfessel-paxton m-p mp", kind->word())) {
    electrons.smearing = Smearing::methfessel_paxton;
  } else {
    kind->fail(
        "only gaussian, methfessel-paxton, marzari-vanderbilt and fermi-dirac are supported");
  }
  return false;
}

void part_occupations_of_bands(Deck& deck) {
  Electrons& electrons = deck.calculation.electrons;
  BandRequest& bands = *deck.bands;
  bands.tetrahedra = to_string(electrons.smearing).starts_with("tetrahedra");
  if (electrons.width == 0) bands.occupations.reset();
  if (bands.occupations) bands.occupations = {electrons.smearing, electrons.width};
  if (electrons.width > 0 && !bands.tetrahedra) return;
  // Such an input need not say whether it is of a metal. A narrow Gaussian serves either way.
  electrons.smearing = Smearing::gaussian;
  electrons.width = 0.004;
  deck.notes.emplace_back(
      "a ground state for these bands gets a Gaussian smearing of 0.004 hartree");
}

void read_pw_occupations(bool are_wanted, const PwCards& cards, DeckDraft& draft) {
  Electrons& electrons = draft.deck.calculation.electrons;
  if (!are_wanted && !cards.occupations.empty())
    draft.deck.notes.push_back(
        warning("OCCUPATIONS has no effect without occupations = 'from_input', as in pw.x"));
  if (!are_wanted) return;
  const std::size_t spins = electrons.spin_polarized ? 2 : 1, bands = electrons.bands.value_or(0);
  if (bands == 0 || cards.occupations.size() < spins * bands)
    throw InputError(draft.file +
                     ": occupations = 'from_input' needs nbnd, and OCCUPATIONS with so many "
                     "numbers for each spin");
  const auto all = std::span(cards.occupations).first(spins * bands), up = all.first(bands),
             down = all.last(bands);

  // Whole occupations from the bottom on are the usual ground state, which both solvers find.
  const double full = spins == 1 ? 2 : 1;
  const auto filled = [&](std::span<const double> levels) {
    return std::ranges::count(levels, full);
  };
  const bool are_usual =
      filled(up) >= filled(down) && std::ranges::is_sorted(up, std::greater()) &&
      std::ranges::is_sorted(down, std::greater()) &&
      filled(all) + std::ranges::count(all, 0) == std::ssize(all) &&
      std::reduce(all.begin(), all.end()) == valence_of(draft) - electrons.charge;
  electrons.multiplicity.reset();
  if (are_usual && !draft.deck.calculation.model.has_spinors())
    electrons.multiplicity = 1 + filled(up) - filled(down);
  else
    electrons.occupations = spins == 1
                                ? fmt::format("{}", fmt::join(up, " "))
                                : fmt::format("{}; {}", fmt::join(up, " "), fmt::join(down, " "));
}

}  // namespace orthowave::detail
