// Other units in hartree and bohr (CODATA 2018): multiply to convert in, divide to convert out.
#pragma once

#include <numbers>

namespace orthowave {

inline constexpr double pi = std::numbers::pi;

namespace units {

inline constexpr double angstrom = 1 / 0.529177210903;
inline constexpr double electronvolt = 1 / 27.211386245988;
inline constexpr double rydberg = 0.5;
inline constexpr double kelvin = 3.1668115634556e-6;
inline constexpr double debye = 0.3934302697868;
inline constexpr double gigapascal = 1 / 29421.015697;
inline constexpr double dyne_per_centimetre = 1e-2 * gigapascal * angstrom;
inline constexpr double kilojoule_per_mole = 1 / 2625.4996394799;
inline constexpr double kilocalorie_per_mole = 4.184 * kilojoule_per_mole;
inline constexpr double femtosecond = 41.341373335182;
inline constexpr double degree = pi / 180;
inline constexpr double dalton = 1822.888486209;
inline constexpr double wavenumber = 1 / 219474.6313632;  ///< 1/cm

/// In pascal for each kelvin, of an ideal gas of 1 mol/L.
inline constexpr double molar_pressure = 8314.462618;

}  // namespace units
}  // namespace orthowave
