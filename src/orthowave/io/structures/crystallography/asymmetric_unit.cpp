#include "orthowave/io/structures/crystallography/asymmetric_unit.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "orthowave/io/limits.hpp"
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
Vector3 special_position(const Cell& cell, const SiteOperations& group, const Vector3& position) {
  Vector3 sum = Vector3::Zero();
  int count = 0;
  for (const SiteOperation& operation : group) {
    const Vector3 apart = cell.wrapped(image_of(cell, operation.op, position) - position);
    if (!(apart.norm() < same_site)) continue;
    sum += apart;
    ++count;
  }
  return position + sum / std::max(count, 1);
}

/// A moment is an axial vector. The operations of an ordinary group say nothing about it.
Vector3 image_of_moment(const Cell& cell, const SiteOperation& operation, const Vector3& moment) {
  if (operation.time_sign == 0) return moment;
  const Matrix3 rotation = operation.rotation();
  return operation.time_sign * rotation.determinant() * cell.vectors() * rotation *
         cell.fractional(moment);
}

struct BondCount {
  int bonds = 0;
  double order = 0;  ///< Pauling's, which grows by a factor e as a bond shrinks by 0.3 Å
};

BondCount bonds_of(const Atom& atom, const Geometry& geometry) {
  const std::optional<Cell>& cell = geometry.cell;
  const bool is_small = cell && cell->vectors().colwise().norm().minCoeff() < 8 * units::angstrom;
  BondCount count;
  for (const Atom& other : geometry.atoms) {
    const double single = covalent_radius(atom.element) + covalent_radius(other.element);
    const Vector3 apart = other.position - atom.position,
                  nearest = cell ? cell->wrapped(apart) : apart;
    for (int n = 0; n < (is_small ? 27 : 1); ++n) {
      const Eigen::Vector3i steps(n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1);
      const double distance =
          (is_small ? Vector3(nearest + cell->vectors() * steps.cast<double>()) : nearest).norm();
      if (distance == 0 || distance > 1.25 * single) continue;
      ++count.bonds;
      count.order += std::exp((single - distance) / (0.3 * units::angstrom));
    }
  }
  return count;
}

}  // namespace

void set_cell_by_parameters(Geometry& geometry, const Written& lengths, const Written& angles,
                            std::string_view place) {
  const auto cosine = [&](int i) {
    return angles.value[i] == 90 ? 0 : std::cos(pi / 180 * angles.value[i]);
  };
  const double sine = std::sin(pi / 180 * angles.value[2]);
  const double y = (cosine(0) - cosine(1) * cosine(2)) / sine;
  Matrix3 directions;
  directions << 1, cosine(2), cosine(1), 0, sine, y, 0, 0,
      std::sqrt(1 - cosine(1) * cosine(1) - y * y);
  geometry.cell = checked_cell(units::angstrom * directions * lengths.value.asDiagonal(), place);
  geometry.periodic = true;
  // Angles have two digits fewer than lengths, as in 109.47.
  const double turn = std::min(4e-5, 100 * pi / 180 * angles.rounding.maxCoeff());
  geometry.rounding.cell =
      units::angstrom * Vector3::Ones() * (lengths.rounding + turn * lengths.value).transpose();
}

void apply_scale(Geometry& geometry, const Matrix3& matrix, const Vector3& shift,
                 std::string_view place) {
  const Matrix3& vectors = geometry.cell->vectors();
  Matrix3 turn = vectors * matrix / units::angstrom;
  if (matrix.isIdentity(0)) return;  // it stands for none
  if (!turn.isUnitary(5e-3))
    throw InputError(
        fmt::format("{}: the matrix to fractional coordinates does not fit the cell", place));
  if (turn.isIdentity(1e-3)) turn.setIdentity();
  for (int pass = 0; pass < 3; ++pass) turn = (turn + turn.inverse().transpose()) / 2;
  for (Atom& atom : geometry.atoms) atom.position = turn * atom.position + vectors * shift;
}

std::vector<SiteProperties> expand_by_symmetry(Geometry& geometry, const SiteOperations& group,
                                               const std::vector<SiteProperties>& sites,
                                               std::string_view place) {
  const Cell& cell = *geometry.cell;
  std::vector<Atom> atoms;
  std::vector<Vector3> roundings;
  std::vector<SiteProperties> images;
  for (std::size_t a = 0; a < sites.size(); ++a) {
    Atom image = geometry.atoms[a];
    const Vector3 site = special_position(cell, group, image.position);
    const Vector3& rounding = geometry.rounding.positions[a];
    for (const SiteOperation& operation : group) {
      image.position = image_of(cell, operation.op, site);
      const auto twin = std::ranges::find_if(atoms, [&](const Atom& atom) {
        return cell.wrapped(atom.position - image.position).norm() < same_site;
      });
      if (twin == atoms.end()) {
        atoms.push_back(image);
        roundings.emplace_back(operation.rotation().cwiseAbs() * rounding);
        images.push_back({sites[a].charge, image_of_moment(cell, operation, sites[a].moment)});
      } else if (twin->element != image.element) {
        throw InputError(fmt::format("{}: {} and {} share a site: build an ordered structure",
                                     place, element_symbol(twin->element),
                                     element_symbol(image.element)));
      }
      if (atoms.size() > limits::atoms)
        throw InputError(fmt::format("{}: more than {} atoms", place, limits::atoms));
    }
  }
  if (atoms.size() > geometry.atoms.size()) {
    geometry.notes.push_back(
        fmt::format("the file's {} symmetry operations make {} atoms of its {}", group.size(),
                    atoms.size(), geometry.atoms.size()));
  }
  geometry.atoms = std::move(atoms);
  geometry.rounding.positions = std::move(roundings);
  return images;
}

const gemmi::SpaceGroup& choose_origin(
    const std::vector<const gemmi::SpaceGroup*>& settings, Geometry& geometry,
    std::string_view place, const std::function<bool(const std::vector<Atom>&)>& wanted) {
  const gemmi::SpaceGroup& first = *settings.front();
  if (settings.size() == 1 || first.ext != '1' || settings[1]->ext != '2') return first;
  // An element's bonds are as long as its radii say, and a compound's may be much shorter.
  const bool is_element = std::ranges::all_of(
      geometry.atoms, [&](const Atom& atom) { return atom.element == geometry.atoms[0].element; });
  std::array<int, 2> merits{};
  for (int origin = 0; origin < 2; ++origin) {
    Geometry trial = geometry;
    try {
      expand_by_symmetry(trial, operations_in(settings[origin]->operations()),
                         std::vector<SiteProperties>(trial.atoms.size()), "");
    } catch (const InputError&) {
      continue;
    }
    merits[origin] =
        (!wanted || wanted(trial.atoms) ? 2 : 0) +
        (closest_approach(trial.atoms, trial.cell).share > (is_element ? 0.9 : 0.65) ? 1 : 0);
  }
  if (merits[0] == merits[1])
    throw InputError(
        fmt::format("{0}: the group {1} has two origins, and the atoms do not tell which is "
                    "meant: write \"{1}:1\" or \"{1}:2\"",
                    place, first.hm));
  const bool is_first = merits[0] > merits[1];
  geometry.notes.push_back(fmt::format(
      "{}: of the two origins of {}, only the {} {}", place, first.hm,
      is_first ? "first" : "second",
      merits[0] / 2 != merits[1] / 2 && wanted ? "gives the formula" : "keeps the atoms apart"));
  return *settings[is_first ? 0 : 1];
}

void take_site_properties(Geometry& geometry, const std::vector<SiteProperties>& sites) {
  double charge = 0;
  Vector3 axis = Vector3::Zero();
  for (const SiteProperties& site : sites) {
    charge += site.charge;
    if (site.moment.norm() > 1.001 * axis.norm()) axis = site.moment;
  }
  geometry.charge = charge;
  if (axis.isZero(0)) return;
  axis.normalize();
  const bool is_collinear = std::ranges::all_of(
      sites, [&](const SiteProperties& site) { return site.moment.cross(axis).norm() <= 0.05; });
  geometry.spin_axis = axis;
  for (std::size_t a = 0; a < sites.size(); ++a) {
    // Rounded, so that moments which symmetry makes equal are equal.
    geometry.atoms[a].moment = std::round(1e6 * sites[a].moment.dot(axis)) / 1e6;
    if (!is_collinear) set_moment_vector(geometry.atoms[a], sites[a].moment);
  }
}

void require_one_location(std::string_view mark, std::string& first, std::string_view place) {
  if (first.empty()) first = mark;
  if (!mark.empty() && mark != first)
    throw InputError(fmt::format("{}: atoms have the alternative locations {} and {}: keep one",
                                 place, first, mark));
}

void require_hydrogens(const Geometry& geometry, std::string_view file) {
  const bool has_hydrogen = std::ranges::count(geometry.atoms, 1, &Atom::element) > 0;
  int open_carbons = 0;
  for (int number = 0; const Atom& atom : geometry.atoms) {
    ++number;
    if (atom.element < 6 || atom.element > 8) continue;
    const auto [bonds, order] = bonds_of(atom, geometry);
    // CO has one triple bond. Among hydrogens, an open carbon or two may be a radical or an ion.
    const bool is_open = atom.element == 6
                             ? bonds < 4 && order < (bonds == 1 ? 2.3 : 3.25) &&
                                   ++open_carbons > (has_hydrogen ? 2 : 0)
                             : bonds == 0 || (!has_hydrogen && bonds == 1 && order < 1.05);
    if (is_open)
      throw InputError(fmt::format(
          "{}: atom {} ({}) has too few bonds, so hydrogen atoms seem to be left out: add them. If "
          "none is meant, give the atoms as an XYZ file",
          file, number, element_symbol(atom.element)));
  }
}

void require_full_occupancy(double occupancy, std::string_view place) {
  if (std::abs(occupancy - 1) < 5e-3) return;
  throw InputError(fmt::format(
      "{}: the occupancy is {:.3g}, but an atom is either there or not: build an ordered structure",
      place, occupancy));
}

}  // namespace orthowave::detail
