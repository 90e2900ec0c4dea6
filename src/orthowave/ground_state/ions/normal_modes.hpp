// From a Hessian to frequencies, and from those to the thermochemistry of a gas.
#pragma once

#include "orthowave/ground_state/ions/displacements.hpp"

namespace orthowave::detail {

/// The motions that cost nothing, and are projected out.
enum class RigidMotions { none, translations, translations_and_rotations };

/// Sets the frequencies, modes, intensities and zero-point energy of the free atoms of its
/// structure.
void find_normal_modes(const Responses& responses, const std::vector<bool>& is_free,
                       RigidMotions rigid, Vibrations& result);

/// Imaginary modes are left out.
Thermochemistry ideal_gas(const Vibrations& molecule, int multiplicity,
                          const VibrationOptions& options);

}  // namespace orthowave::detail
