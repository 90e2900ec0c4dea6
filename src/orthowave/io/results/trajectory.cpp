#include "orthowave/io/trajectory.hpp"

#include <fmt/format.h>

#include "orthowave/io/decks/geometry_of.hpp"
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave {
namespace {

std::string frame_with_results(const Geometry& geometry, const Frame& frame) {
  std::string results = fmt::format(" energy={:.8f}", frame.energy / units::electronvolt);
  if (frame.stress) {
    const Matrix3 stress = *frame.stress * std::pow(units::angstrom, 3) / units::electronvolt;
    results += fmt::format(" stress=\"{:.8e}\"", fmt::join(stress.data(), stress.data() + 9, " "));
  }
  return detail::xyz_frame(geometry, results, frame.forces * units::angstrom / units::electronvolt);
}

}  // namespace

std::string extended_xyz(const Frame& frame, Boundary boundary) {
  return frame_with_results(
      {frame.structure.atoms, frame.structure.cell, boundary == Boundary::periodic}, frame);
}

std::string extended_xyz(const Frame& frame, const Calculation& calculation) {
  return frame_with_results(detail::geometry_of(calculation, frame.structure), frame);
}

}  // namespace orthowave
