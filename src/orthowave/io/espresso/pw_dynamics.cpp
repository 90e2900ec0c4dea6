// The keywords of calculation = 'md'.
#include "orthowave/io/espresso/pw_settings.hpp"

#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

/// pw.x's unit of time, ħ/Ry.
constexpr double rydberg_time = 1 / units::rydberg;

void read_pw_thermostat(Namelists& namelists, Deck& deck) {
  DynamicsOptions& dynamics = deck.dynamics;
  const auto kind = namelists.take("ion_temperature"), kelvin = namelists.take("tempw"),
             steps = namelists.take("nraise");
  const bool has_others =
      !namelists.take_all("tolp delta_t fnosep nhpcl nhptyp ndega").untaken().empty();
  if (!kind || lists_word("not_controlled not-controlled", kind->word())) {
    if (kelvin || steps || has_others)
      deck.notes.emplace_back(
          "without ion_temperature, tempw and the thermostat's other keywords are not used, as in "
          "pw.x");
    return;
  }
  dynamics.temperature = kelvin ? kelvin->number(0, 1e6) : 300;
  if (kind->word() == "initial") return;
  if (!lists_word("svr berendsen andersen rescaling rescale-v nose", kind->word()))
    kind->fail("only a constant temperature is supported");
  dynamics.thermostat = dynamics.timestep * (steps ? steps->integer(1, 1'000'000'000) : 1);
  if (kind->word() != "svr")
    deck.task.obstacle = fmt::format(
        "{}: ion_temperature = '{}' is not available. 'svr' or --thermostat gives "
        "Bussi's thermostat",
        kind->place.place(), kind->word());
}

}  // namespace

void read_pw_dynamics(Namelists& namelists, const PwCards& cards, DeckDraft& draft) {
  DynamicsOptions& dynamics = draft.deck.dynamics;
  const auto geometries = namelists.take("nstep"), timestep = namelists.take("dt");
  dynamics.steps = std::max(0, (geometries ? geometries->integer(0, 1'000'000'000) : 50) - 1);
  dynamics.timestep = rydberg_time * (timestep ? timestep->number(1e-6, 4000) : 20);
  if (const auto kind = namelists.take("ion_dynamics");
      kind && !lists_word("verlet velocity-verlet", kind->word()))
    kind->fail("dynamics takes only verlet and velocity-verlet");
  dynamics.step_tolerance = 1e-4;  // still below what pw.x's conv_thr leaves
  read_pw_thermostat(namelists, draft.deck);

  const auto source = namelists.take("ion_velocities");
  if (source && !lists_word("default from_input", source->word()))
    source->fail("expected default or from_input");
  if (!source || source->word() == "default") {
    if (!cards.velocities.empty())
      draft.deck.notes.push_back(warning(
          "ATOMIC_VELOCITIES has no effect without ion_velocities = 'from_input', as in pw.x"));
    return;
  }
  if (cards.velocities.size() != cards.atoms.size())
    source->fail("ATOMIC_VELOCITIES must list each atom");
  for (std::size_t a = 0; a < cards.velocities.size(); ++a)
    draft.geometry.atoms[a].velocity = cards.velocities[a] / rydberg_time;
}

}  // namespace orthowave::detail
