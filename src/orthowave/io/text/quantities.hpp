// Numbers with units, as in "600 eV" or "5 GPa".
#pragma once

#include <optional>
#include <string_view>

namespace orthowave::detail {

inline constexpr std::string_view energy_spelling =
    "a number and one of the units Ha, mHa, Ry, mRy, eV, meV and K";
inline constexpr std::string_view pressure_spelling =
    "a number and one of the units GPa, MPa, kbar, bar, atm and au";

/// In hartree, which is also the unit of a bare number.
std::optional<double> parse_energy(std::string_view text);

/// In hartree/bohr³. A bare number is in GPa.
std::optional<double> parse_pressure(std::string_view text);

}  // namespace orthowave::detail
