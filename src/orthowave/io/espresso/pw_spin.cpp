// Spin in a pw.x input, read as version 7.3 and later ones do.
#include "orthowave/io/espresso/pw_settings.hpp"
#include "orthowave/structure/notes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace orthowave::detail {

bool PwSpin::read_spinors(Namelists& namelists, Deck& deck) {
  Model& model = deck.calculation.model;
  if (const auto value = namelists.take("noncolin")) model.noncollinear = value->logical();
  if (const auto value = namelists.take("lspinorb"); value && value->logical()) {
    if (!model.noncollinear) value->fail("this needs noncolin = .true.");
    model.spin_orbit = true;
  }
  bool has_angles = false;
  for (int species = 1; Vector3 & direction : directions_) {
    const auto angle = [&](int which) {
      const auto value = namelists.take(fmt::format("angle{}({})", which, species));
      return value ? units::degree * value->number(-1e4, 1e4) : 0;
    };
    const double polar = angle(1), azimuth = angle(2);
    if (model.noncollinear)
      direction = {std::sin(polar) * std::cos(azimuth), std::sin(polar) * std::sin(azimuth),
                   std::cos(polar)};
    has_angles |= polar != 0;
    ++species;
  }
  if (has_angles && !model.noncollinear)
    deck.notes.push_back(warning("angle1 and angle2 have no effect without noncolin = .true."));
  return model.noncollinear;
}

PwSpin::PwSpin(Namelists& namelists, int species_count, Deck& deck)
    : starts_(species_count), directions_(species_count, Vector3::Zero()) {
  Electrons& electrons = deck.calculation.electrons;
  const bool has_spinors = read_spinors(namelists, deck);
  const auto nspin = namelists.take("nspin");
  const int spins = nspin ? nspin->integer(1, 4) : 1;
  if (spins != 1 && spins != (has_spinors ? 4 : 2))
    nspin->fail(has_spinors ? "noncolin = .true. takes no nspin"
                            : "only 1 and 2 are taken: for 4, set noncolin = .true.");
  electrons.spin_polarized = spins == 2;
  const bool may_start = has_spinors || electrons.spin_polarized;

  constexpr double not_given = -1e4;
  const auto total = namelists.take("tot_magnetization");
  const double excess = total ? total->number(-1e4, 1e4) : not_given;
  if (!electrons.spin_polarized) {
    if (excess != not_given && excess != 0 && excess != -1) total->fail("this needs nspin = 2");
  } else if (excess != not_given) {
    total_ = excess;
    if (excess == std::floor(excess))
      electrons.multiplicity = static_cast<int>(std::abs(excess)) + 1;
    else if (electrons.width > 0)
      electrons.magnetization = excess;
    else
      total->fail("a fraction needs smearing");
    if (excess == -1) {
      deck.notes.emplace_back(
          "tot_magnetization = -1 is read as one more electron of spin down, as in pw.x since 7.0. "
          "Earlier versions left the magnetization free: for that, remove it");
    }
  }

  bool has_start = false;
  for (int i = 0; i < species_count; ++i) {
    const auto start = namelists.take(fmt::format("starting_magnetization({})", i + 1));
    if (start && may_start) starts_[i] = start->number(-100, 100);
    in_magnetons_ |= std::abs(starts_[i]) >= 1;
    has_start |= start && (electrons.spin_polarized || start->number(-100, 100) != 0);
  }
  if (has_start && !may_start)
    deck.notes.push_back(warning("starting_magnetization has no effect without nspin = 2"));
  // Nothing in pw.x would tell the two spins apart.
  if (has_start && electrons.spin_polarized && excess == not_given && electrons.width > 0 &&
      std::ranges::count(starts_, 0) == species_count) {
    electrons.spin_polarized = false;
    deck.notes.emplace_back(
        "every starting_magnetization is 0, so as in pw.x the state has no magnetization");
  }
  if (in_magnetons_) {
    deck.notes.emplace_back(
        "a starting_magnetization is 1 or more, so all are read in Bohr magnetons, as in pw.x "
        "since 7.3. Earlier versions took them as shares of the valence");
  }
}

void PwSpin::set_moments(const PwCards& cards, DeckDraft& draft) const {
  std::vector<Atom>& atoms = draft.geometry.atoms;
  double sum = 0;
  for (std::size_t a = 0; a < atoms.size(); ++a) {
    const double valence = draft.deck.calculation.pseudopotentials.at(atoms[a].species()).valence;
    atoms[a].moment = std::clamp(starts_[cards.atoms[a].species] * (in_magnetons_ ? 1 : valence),
                                 -valence, valence);
    atoms[a].direction = directions_[cards.atoms[a].species];
    sum += atoms[a].moment;
  }
  // The moments' sum carries the sign of the magnetization.
  for (Atom& atom : atoms) {
    if (std::abs(sum) < 1e-5 && total_ < 0)
      atom.moment += total_ / static_cast<double>(atoms.size());
    else if (sum * total_ < 0)
      atom.moment *= -1;
  }
}

}  // namespace orthowave::detail
