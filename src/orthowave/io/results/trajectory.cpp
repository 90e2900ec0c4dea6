#include "orthowave/io/trajectory.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "orthowave/io/decks/toml/own_settings.hpp"
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave {

std::string extended_xyz(const Frame& frame, const Calculation& calculation,
                         const std::filesystem::path& output) {
  const Geometry geometry = detail::geometry_of(calculation, frame.structure, output);
  std::string results = fmt::format(" energy={:.8f}", frame.energy / units::electronvolt);
  if (frame.stress) {
    const Matrix3 stress = *frame.stress * std::pow(units::angstrom, 3) / units::electronvolt;
    results += fmt::format(" stress=\"{:.8e}\"", fmt::join(stress.data(), stress.data() + 9, " "));
  }
  return detail::xyz_frame(geometry, results, frame.forces * units::angstrom / units::electronvolt);
}

}  // namespace orthowave
