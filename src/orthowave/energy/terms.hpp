#pragma once

#include <array>
#include <utility>

namespace orthowave {

/// The parts of the energy (6.5), in hartree for one cell.
struct EnergyTerms {
  double kinetic = 0;
  double local = 0;  ///< with the finite rest of the pseudopotentials at G = 0
  double nonlocal = 0;
  double hartree = 0;
  double xc = 0;
  double ewald = 0;           ///< the repulsion of the ions
  double external = 0;        ///< the harmonic potential
  double entropy = 0;         ///< −TS of the smearing
  double one_centre = 0;      ///< what PAW adds to the Hartree and xc energies inside its spheres
  double exact_exchange = 0;  ///< with its fraction
  double dispersion = 0;
  double field = 0;    ///< of electrons and ions in the electric field
  double solvent = 0;  ///< its polarization, and the surface and volume of its cavity
  double hubbard = 0;
  double nonlocal_correlation = 0;  ///< of a van der Waals functional

  /// With smearing, the free energy.
  double total() const {
    return kinetic + local + nonlocal + hartree + xc + ewald + external + entropy + one_centre +
           exact_exchange + dispersion + field + solvent + hubbard + nonlocal_correlation;
  }
};

/// For code that treats all terms alike.
inline constexpr std::array<std::pair<const char*, double EnergyTerms::*>, 15> energy_term_names = {
    {
        {"kinetic", &EnergyTerms::kinetic},
        {"local", &EnergyTerms::local},
        {"nonlocal", &EnergyTerms::nonlocal},
        {"hartree", &EnergyTerms::hartree},
        {"xc", &EnergyTerms::xc},
        {"ewald", &EnergyTerms::ewald},
        {"external", &EnergyTerms::external},
        {"entropy", &EnergyTerms::entropy},
        {"one_centre", &EnergyTerms::one_centre},
        {"exact_exchange", &EnergyTerms::exact_exchange},
        {"dispersion", &EnergyTerms::dispersion},
        {"field", &EnergyTerms::field},
        {"solvent", &EnergyTerms::solvent},
        {"hubbard", &EnergyTerms::hubbard},
        {"nonlocal_correlation", &EnergyTerms::nonlocal_correlation},
    }};

}  // namespace orthowave
