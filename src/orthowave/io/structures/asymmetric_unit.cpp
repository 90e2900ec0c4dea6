#include "orthowave/io/structures/asymmetric_unit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "orthowave/io/limits.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// Images that lie closer than this are one atom, whose coordinates were rounded.
constexpr double same_site = 0.1 * units::angstrom;

Vector3 image_of(const Cell& cell, const gemmi::Op& operation, const Vector3& position) {
  const Vector3 x = cell.fractional(position);
  const auto [a, b, c] = operation.apply_to_xyz({x[0], x[1], x[2]});
  const Eigen::Array3d image(a, b, c);
  return cell.vectors() * (image - (image + 1e-9).floor()).matrix();
}

/// The mean of the images that coincide with `position`, which has their symmetry exactly.
Vector3 special_position(const Cell& cell, const std::vector<gemmi::Op>& operations,
                         const Vector3& position) {
  Vector3 sum = Vector3::Zero();
  int count = 0;
  for (const gemmi::Op& operation : operations) {
    const Vector3 apart = cell.wrapped(image_of(cell, operation, position) - position);
    if (!(apart.norm() < same_site)) continue;
    sum += apart;
    ++count;
  }
  return position + sum / std::max(count, 1);
}

}  // namespace

Cell cell_of_parameters(const std::array<double, 6>& parameters, std::string_view place) {
  const auto cosine = [&](int i) {
    return parameters[i] == 90 ? 0 : std::cos(pi / 180 * parameters[i]);
  };
  const double sine = std::sin(pi / 180 * parameters[5]);
  const double y = (cosine(3) - cosine(4) * cosine(5)) / sine;
  Matrix3 directions;
  directions << 1, cosine(5), cosine(4), 0, sine, y, 0, 0,
      std::sqrt(1 - cosine(4) * cosine(4) - y * y);
  return checked_cell(units::angstrom * directions *
                          Vector3(parameters[0], parameters[1], parameters[2]).asDiagonal(),
                      place);
}

void expand_by_symmetry(Geometry& geometry, std::vector<gemmi::Op> operations,
                        std::string_view place) {
  const Cell& cell = *geometry.cell;
  std::erase(operations, gemmi::Op::identity());
  operations.insert(operations.begin(),
                    gemmi::Op::identity());  // so that a listed atom stays where it is
  std::vector<Atom> atoms;
  for (const Atom& listed : geometry.atoms) {
    const Vector3 site = special_position(cell, operations, listed.position);
    for (const gemmi::Op& operation : operations) {
      const Vector3 position = image_of(cell, operation, site);
      const auto twin = std::ranges::find_if(atoms, [&](const Atom& atom) {
        return cell.wrapped(atom.position - position).norm() < same_site;
      });
      if (twin == atoms.end()) {
        atoms.push_back({listed.element, position});
      } else if (twin->element != listed.element) {
        throw InputError(fmt::format("{}: {} and {} share a site: build an ordered structure",
                                     place, element_symbol(twin->element),
                                     element_symbol(listed.element)));
      }
      if (atoms.size() > limits::atoms)
        throw InputError(fmt::format("{}: more than {} atoms", place, limits::atoms));
    }
  }
  if (atoms.size() > geometry.atoms.size()) {
    geometry.notes.push_back(
        fmt::format("the file's {} symmetry operations make {} atoms of its {}", operations.size(),
                    atoms.size(), geometry.atoms.size()));
  }
  geometry.atoms = std::move(atoms);
}

void require_full_occupancy(double occupancy, std::string_view place) {
  if (std::abs(occupancy - 1) < 5e-3) return;
  throw InputError(fmt::format(
      "{}: the occupancy is {:.3g}, but an atom is either there or not: build an ordered structure",
      place, occupancy));
}

}  // namespace orthowave::detail
