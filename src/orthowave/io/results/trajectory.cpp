#include "orthowave/io/trajectory.hpp"

#include <fmt/format.h>

#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave {

std::string extended_xyz(const Frame& frame, Boundary boundary) {
  const std::vector<Atom>& atoms = frame.structure.atoms;
  const Matrix3 lattice = frame.structure.cell.vectors() / units::angstrom;
  std::string text = fmt::format(
      "{}\nLattice=\"{:.10f}\" Properties=species:S:1:pos:R:3:forces:R:3 energy={:.8f} "
      "pbc=\"{}\"",
      atoms.size(), fmt::join(lattice.data(), lattice.data() + 9, " "),
      frame.energy / units::electronvolt, boundary == Boundary::periodic ? "T T T" : "F F F");
  if (frame.stress) {
    const Matrix3 stress = *frame.stress * std::pow(units::angstrom, 3) / units::electronvolt;
    text += fmt::format(" stress=\"{:.8e}\"", fmt::join(stress.data(), stress.data() + 9, " "));
  }
  text += "\n";
  for (Eigen::Index a = 0; a < std::ssize(atoms); ++a) {
    const Vector3 position = atoms[a].position / units::angstrom;
    const Vector3 force = frame.forces.col(a) * units::angstrom / units::electronvolt;
    text += fmt::format("{:2} {:15.10f} {:13.8f}\n", element_symbol(atoms[a].element),
                        fmt::join(position.data(), position.data() + 3, " "),
                        fmt::join(force.data(), force.data() + 3, " "));
  }
  return text;
}

}  // namespace orthowave
