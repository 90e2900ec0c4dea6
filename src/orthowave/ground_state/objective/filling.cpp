#include "orthowave/ground_state/objective/filling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

bool is_whole(double value) { return std::abs(value - std::round(value)) < 1e-6; }

double electron_count(const Calculation& calculation) {
  const Electrons& settings = calculation.electrons;
  if (calculation.structure.atoms.empty() != settings.count.has_value()) {
    throw InputError(settings.count
                         ? "[electrons] count is only for a system without atoms: use charge"
                         : "a system without atoms needs [electrons] count");
  }
  double count = settings.count.value_or(0) - settings.charge;
  for (const Atom& atom : calculation.structure.atoms) {
    count += calculation.pseudopotentials.at(atom.species()).valence;
  }
  if (!(count > 1e-6 && count < 1e7)) {
    throw InputError(
        fmt::format("the system would have {:g} electrons: check charge and count", count));
  }
  return count;
}

/// Spin-up less spin-down electrons, if that is fixed.
std::optional<double> fixed_magnetization(const Electrons& settings, double count, bool smeared) {
  if (const std::optional<double> excess = settings.magnetization) {
    if (!smeared || settings.multiplicity)
      throw InputError("a magnetization needs smearing, and stands instead of a multiplicity");
    if (!(std::abs(*excess) <= count))
      throw InputError(
          fmt::format("a magnetization of {:g} is out of reach of {:g} electrons", *excess, count));
    return std::abs(*excess);
  }
  if (!settings.multiplicity) {
    if (smeared) return std::nullopt;
    return settings.per_orbital == 2 ? std::lround(count) % 2 : 0;
  }
  const int unpaired = *settings.multiplicity - 1;
  if (unpaired < 0 || unpaired > count + 1e-6) {
    throw InputError(
        fmt::format("multiplicity {} is out of reach of {:g} electrons", unpaired + 1, count));
  }
  if (!smeared && settings.per_orbital == 2 && !is_whole((count - unpaired) / 2)) {
    const bool odd = std::lround(count) % 2 == 1;
    throw InputError(
        fmt::format("an {} electron count ({:g}) cannot have multiplicity {}: use an {} "
                    "multiplicity, or change charge",
                    odd ? "odd" : "even", count, unpaired + 1, odd ? "even" : "odd"));
  }
  return unpaired;
}

int usual_bands(double filled) {
  return static_cast<int>(std::ceil(std::max(1.2 * filled, filled + 4)));
}

int smeared_orbitals(const Electrons& settings, double filled) {
  if (!settings.bands) return usual_bands(filled);
  if (*settings.bands < filled + 1e-6) {
    throw InputError(fmt::format("smearing needs more than {:g} bands here, but bands is {}",
                                 filled, *settings.bands));
  }
  return *settings.bands;
}

BlockValues numbers_of_spins(const std::string& text) {
  BlockValues lists;
  std::istringstream spins(text);
  for (std::string list; std::getline(spins, list, ';');) {
    std::ranges::replace(list, ',', ' ');
    std::istringstream words(list + ' ');
    std::vector<double> numbers;
    for (double number = 0; words >> number;) numbers.push_back(number);
    if (!words.eof() || numbers.empty() || lists.size() == 2)
      throw InputError(
          "occupations must be numbers, as in \"2 1.5 0.5\", with ; between two spins");
    lists.emplace_back(Eigen::ArrayXd::Map(numbers.data(), std::ssize(numbers)));
  }
  return lists;
}

/// A GGA's potential repels a spin that has no density, which would then stay empty.
constexpr double largest_polarization = 0.95;

/// If the magnetization is free, an atom starts with at most half of its electrons unpaired, or
/// with as many as Hund's rule gives it.
double largest_free_polarization(const Pseudopotential& pseudo) {
  double unpaired = 0;
  for (const auto& [radial, occupation, n] : pseudo.orbitals)
    unpaired += std::min(occupation, 4 * radial.l + 2 - occupation);
  return std::clamp(unpaired / pseudo.valence, 0.5, largest_polarization);
}

}  // namespace

bool needs_spin_orbit(const Calculation& calculation) {
  return std::ranges::any_of(calculation.pseudopotentials, [](const auto& entry) {
    return entry.second.sphere && entry.second.spin_orbit;
  });
}

bool can_seek_spin_of_spinors(const Calculation& calculation) {
  const std::vector<KPoint>& kpoints = calculation.basis.kpoints;
  const Electrons& electrons = calculation.electrons;
  return kpoints.size() == 1 && kpoints[0].k.isZero(0) && electrons.width == 0 &&
         !electrons.multiplicity && !electrons.spin_polarized &&
         std::ranges::none_of(calculation.structure.atoms, &Atom::moment) &&
         !needs_spin_orbit(calculation);
}

Filling Filling::for_both_spins() const {
  Filling both = *this;
  both.capacity = 2;
  both.counts = {electrons()};
  both.orbitals.pop_back();
  both.one_fermi_level = true;
  return both;
}

Filling::Filling(const Calculation& calculation) {
  const Electrons& settings = calculation.electrons;
  if (!(settings.width >= 0 && settings.width < 1e3)) throw InputError("width is out of range");
  if (settings.width > 0 && settings.smearing == Smearing::none) {
    throw InputError("width needs a smearing: fermi-dirac, gaussian, cold or methfessel-paxton");
  }
  if (settings.per_orbital != 1 && settings.per_orbital != 2)
    throw InputError("per_orbital must be 1 or 2");
  width = settings.width;
  counts_surplus = settings.counts_surplus;
  const char* const for_scf = occupations_for_scf(settings);
  if (for_scf && width == 0)
    throw InputError(fmt::format("{} need a width above 0, which only steers the solver", for_scf));
  smearing = for_scf ? Smearing::gaussian : width > 0 ? settings.smearing : Smearing::none;

  const double count = electron_count(calculation);
  if (!smeared() && !is_whole(count))
    throw InputError(fmt::format("{:g} electrons do not fill whole orbitals: use smearing", count));
  if (!settings.occupations.empty()) {
    fill_as_given(calculation, count);
    return;
  }
  calculation.model.has_spinors() ? fill_spinors(calculation, count)
                                  : fill_spins(calculation, count);
  if (settings.bands && *settings.bands < std::ranges::max(orbitals)) {
    throw InputError(fmt::format("bands is {}, but {} orbitals are filled", *settings.bands,
                                 std::ranges::max(orbitals)));
  }
}

void Filling::fill_as_given(const Calculation& calculation, double count) {
  const Electrons& settings = calculation.electrons;
  if (calculation.model.has_spinors() || tetrahedra_of(settings.smearing) ||
      settings.multiplicity || settings.magnetization)
    throw InputError(
        "occupations cannot go with spinors, tetrahedra, a multiplicity or a magnetization");
  given = numbers_of_spins(settings.occupations);
  if (settings.spin_polarized && given.size() == 1)
    throw InputError("occupations need a list for each spin, with ; between them");
  one_fermi_level = given.size() == 1;
  capacity = one_fermi_level ? settings.per_orbital : 1;
  const auto levels =
      std::max<Index>({settings.bands.value_or(0), given.front().size(), given.back().size()});
  for (Eigen::ArrayXd& of_spin : given) {
    if (!(of_spin >= 0 && of_spin <= capacity).all())
      throw InputError(fmt::format("occupations must be from 0 to {:g}", capacity));
    counts.push_back(of_spin.sum());
    orbitals.push_back(static_cast<int>(levels));
    of_spin.conservativeResizeLike(Eigen::ArrayXd::Zero(levels));
    of_spin /= capacity;
  }
  if (std::abs(electrons() - count) > 1e-3)
    throw InputError(fmt::format("the occupations sum to {:g}, but there are {:g} electrons",
                                 electrons(), count));
  polarizations.setConstant(std::ssize(calculation.structure.atoms),
                            largest_polarization * (counts.front() - counts.back()) / count);
}

void Filling::fill_spinors(const Calculation& calculation, double count) {
  const Electrons& settings = calculation.electrons;
  const std::vector<Atom>& atoms = calculation.structure.atoms;
  components = 2;
  has_vectors = !has_time_reversal(calculation.structure);
  if (settings.magnetization || settings.multiplicity > 1)
    throw InputError(
        "a magnetization cannot be held with spin-orbit coupling or non-collinear spin: give "
        "starting moments");
  if (settings.find_multiplicity && !can_seek_spin_of_spinors(calculation))
    throw InputError(
        "for spinors, a multiplicity is sought only at Γ, with whole occupations and no moments");
  if (settings.per_orbital == 1 || (settings.spin_polarized && !has_vectors))
    throw InputError("spinors cannot take per_orbital = 1, nor spin_polarized without moments");
  capacity = 1;
  counts = {count};
  double unpaired = 0;
  polarizations.resize(std::ssize(atoms));
  for (Index a = 0; const Atom& atom : atoms) {
    const Pseudopotential& pseudo = calculation.pseudopotentials.at(atom.species());
    const double most = largest_free_polarization(pseudo);
    polarizations[a] = std::clamp(atom.moment / pseudo.valence, -most, most);
    unpaired += std::abs(polarizations[a++]) * pseudo.valence;
  }
  // A moment turns easily only if the empty levels of its minority spin are among the bands.
  orbitals = {!smeared()       ? static_cast<int>(std::lround(count))
              : settings.bands ? smeared_orbitals(settings, count)
                               : 2 * usual_bands((count + unpaired) / 2)};
}

void Filling::fill_spins(const Calculation& calculation, double count) {
  const Electrons& settings = calculation.electrons;
  const std::optional<double> unpaired = fixed_magnetization(settings, count, smeared());
  if (!settings.multiplicity && !smeared() && unpaired == 1) {
    notes.push_back(fmt::format("the electron count ({:g}) is odd, so this is a doublet{}", count,
                                settings.find_multiplicity ? " unless more spin lies lower" : ""));
  }
  double moment = 0;
  bool has_moments = false;
  for (const Atom& atom : calculation.structure.atoms) {
    moment += atom.moment;
    has_moments |= atom.moment != 0;
  }
  const bool polarized = settings.spin_polarized || unpaired > 0 || has_moments ||
                         (settings.find_multiplicity && !unpaired);
  if (polarized && !unpaired && !has_moments) {
    moment = std::min(count / 2,
                      std::max(1.0, 0.5 * static_cast<double>(calculation.structure.atoms.size())));
    notes.push_back(
        fmt::format("no moments are given: the magnetization starts from {:g}", moment));
  }
  const double majority = settings.magnetization.value_or(moment) < -1e-6 ? -1 : 1;
  if (polarized && settings.per_orbital == 1) {
    throw InputError("per_orbital = 1 is for unpolarized systems: remove multiplicity and moments");
  }
  if (!(std::abs(moment) <= count)) throw InputError("the moments exceed the number of electrons");

  capacity = polarized ? 1 : settings.per_orbital;
  one_fermi_level = !polarized || !unpaired;
  if (has_moments) moment = 0;
  polarizations.resize(std::ssize(calculation.structure.atoms));
  for (Index a = 0; const Atom& atom : calculation.structure.atoms) {
    const Pseudopotential& pseudo = calculation.pseudopotentials.at(atom.species());
    const double most = one_fermi_level ? largest_free_polarization(pseudo) : largest_polarization;
    polarizations[a] = std::clamp(atom.moment / pseudo.valence, -most, most);
    moment += polarizations[a++] * std::min(count, pseudo.valence);
  }
  const double most = largest_polarization * count;
  const double excess = unpaired ? majority * *unpaired : std::clamp(moment, -most, most);
  counts = polarized ? std::vector{(count + excess) / 2, (count - excess) / 2} : std::vector{count};
  for (const double of_spin : counts) {
    const double filled = (one_fermi_level ? std::ranges::max(counts) : of_spin) / capacity;
    orbitals.push_back(smeared() ? smeared_orbitals(settings, filled)
                                 : static_cast<int>(std::lround(filled)));
  }
}

}  // namespace orthowave::detail
