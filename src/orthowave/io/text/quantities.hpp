// Numbers with units, as in "600 eV" or "5 GPa".
#pragma once

#include <optional>
#include <string_view>
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

inline constexpr std::string_view energy_spelling =
    "a number and one of the units Ha, mHa, Ry, mRy, eV, meV and K";
inline constexpr std::string_view pressure_spelling =
    "a number and one of the units GPa, MPa, kbar, bar, atm and au";

/// In hartree, which is also the unit of a bare number.
std::optional<double> parse_energy(std::string_view text);

/// In hartree/bohr³. A bare number is in GPa.
std::optional<double> parse_pressure(std::string_view text);

/// In bytes. A bare number is in MB.
std::optional<double> parse_size(std::string_view text);

struct Unit {
  double size = 1;    ///< of a bare number in a deck or a flag, in atomic units
  double of_ase = 1;  ///< ASE's unit, in the deck's
  std::optional<double> (*parse)(std::string_view) = nullptr;  ///< a number with a unit
  std::string_view spelling = {};
};

inline constexpr Unit energy_unit{1, units::electronvolt, parse_energy, energy_spelling};
inline constexpr Unit memory_unit{1e6, 1, parse_size,
                                  "a number and one of the units MB, GB, TB, MiB and GiB"};
inline constexpr Unit pressure_unit{units::gigapascal, 1, parse_pressure, pressure_spelling};

}  // namespace orthowave::detail
