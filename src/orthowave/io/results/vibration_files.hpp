// Vibrations as a table, as modes for a viewer, and as a record that an interrupted run resumes
// from.
#pragma once

#include <filesystem>

#include "orthowave/ground_state/vibrations.hpp"

namespace orthowave::detail {

std::string text_of(const Vibrations& vibrations);

/// Molden's format, which Jmol, Avogadro and Molden animate.
std::string molden_of(const Vibrations& vibrations);

/// The displacements that have been run around `state`, as JSON.
std::string record_of(const std::vector<Displacement>& done, const GroundState& state);

/// Throws InputError if the file is damaged, or was written for another state.
std::vector<Displacement> read_record(const std::filesystem::path& path, const GroundState& state);

}  // namespace orthowave::detail
