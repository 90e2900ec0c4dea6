#include "orthowave/structure/structure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave {

double mass_of(const Atom& atom) { return atom.mass > 0 ? atom.mass : atomic_mass(atom.element); }

void detail::set_moment_vector(Atom& atom, const Vector3& moment) {
  atom.moment = moment.norm();
  atom.direction = moment.normalized();
}

std::vector<double> detail::starting_moments_of(const Structure& structure) {
  std::vector<double> moments;
  for (const Atom& atom : structure.atoms) moments.push_back(atom.moment);
  return moments;
}

bool detail::has_time_reversal(const Structure& structure) {
  return std::ranges::none_of(structure.atoms, has_direction);
}

std::optional<Vector3> detail::common_axis(const Structure& structure) {
  std::optional<Vector3> axis;
  for (const Atom& atom : structure.atoms) {
    if (!has_direction(atom)) continue;
    if (!axis) axis = atom.direction;
    if (std::abs(axis->dot(atom.direction)) < 1 - 1e-6) return std::nullopt;
  }
  return axis;
}

void check_atoms(const Structure& structure) {
  constexpr double closest = 0.1;  // bohr, far below any bond
  const auto& atoms = structure.atoms;
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    if (!(atoms[i].position.array().abs() < 1e8).all()) {
      throw InputError(fmt::format("atom {} has a position that is not finite or is huge", i + 1));
    }
    if (!(atoms[i].mass >= 0 && std::isfinite(atoms[i].mass)))
      throw InputError(fmt::format("atom {} has a mass that is negative or not finite", i + 1));
    if (!atoms[i].direction.allFinite())
      throw InputError(fmt::format("atom {} has a direction that is not finite", i + 1));
    for (std::size_t j = 0; j < i; ++j) {
      if (structure.cell.wrapped(atoms[i].position - atoms[j].position).norm() < closest) {
        throw InputError(fmt::format(
            "atoms {} ({}) and {} ({}) coincide, directly or through the periodic cell: remove one "
            "or check the units",
            j + 1, element_symbol(atoms[j].element), i + 1, element_symbol(atoms[i].element)));
      }
    }
  }
}

std::vector<Vector3> detail::joined_positions(const Structure& structure) {
  const std::vector<Vector3> together = positions_in_cell(structure, vacuum_corner(structure));
  std::vector<Vector3> joined;
  for (std::size_t a = 0; const Atom& atom : structure.atoms) {
    const Vector3 place = structure.atoms[0].position + together[a++] - together[0];
    joined.push_back((place - atom.position).norm() > 1e-6 ? place : atom.position);
  }
  return joined;
}

std::string detail::formula_of(const std::vector<Atom>& atoms) {
  const bool has_carbon = std::ranges::count(atoms, 6, &Atom::element) > 0;
  std::map<std::pair<int, std::string_view>, int> counts;
  for (const Atom& atom : atoms) {
    const int rank = atom.element == 6 ? 0 : atom.element == 1 && has_carbon ? 1 : 2;
    ++counts[{rank, element_symbol(atom.element)}];
  }
  std::string formula;
  for (const auto& [key, count] : counts)
    formula.append(key.second) += count > 1 ? std::to_string(count) : "";
  return formula;
}

void detail::remove_momentum(std::vector<Atom>& atoms) {
  Vector3 momentum = Vector3::Zero();
  double mass = 0;
  for (const Atom& atom : atoms) momentum += mass_of(atom) * atom.velocity, mass += mass_of(atom);
  for (Atom& atom : atoms) atom.velocity -= momentum / mass;
}

Structure boxed(std::vector<Atom> atoms, double vacuum) {
  return detail::boxed_by(std::move(atoms), [=](const Atom& /*atom*/) { return vacuum; });
}

Structure detail::boxed_by(std::vector<Atom> atoms,
                           const std::function<double(const Atom&)>& vacuum) {
  Vector3 low = Vector3::Constant(HUGE_VAL), high = -low;
  for (const Atom& atom : atoms) {
    const Vector3 margin = Vector3::Constant(vacuum(atom));
    low = low.cwiseMin(atom.position - margin);
    high = high.cwiseMax(atom.position + margin);
  }
  for (Atom& atom : atoms) atom.position -= low;
  return {Cell((high - low).asDiagonal()), std::move(atoms)};
}

Vector3 vacuum_corner(const Structure& structure) {
  constexpr double ample_vacuum = 8;  // bohr: longer than any bond that a face could have cut
  Vector3 corner = Vector3::Zero();
  for (int axis = 0; axis < 3 && !structure.atoms.empty(); ++axis) {
    std::vector<double> places;
    for (const Atom& atom : structure.atoms)
      places.push_back(structure.cell.fractional(atom.position)[axis]);
    const auto [low, high] = std::ranges::minmax(places);
    const double gap = 1 - (high - low);
    corner[axis] = low - gap / 2;
    if (gap > 0.5 || gap * structure.cell.height(axis) >= ample_vacuum) continue;

    for (double& place : places) place -= std::floor(place);
    std::ranges::sort(places);
    double previous = places.back() - 1;
    double widest = 0;
    for (const double place : places) {
      if (place - previous > widest) {
        widest = place - previous;
        corner[axis] = place - widest / 2;
      }
      previous = place;
    }
  }
  return corner;
}

std::vector<Vector3> positions_in_cell(const Structure& structure, const Vector3& corner) {
  const Vector3 centre = structure.cell.vectors() * (corner + Vector3::Constant(0.5));
  std::vector<Vector3> positions;
  positions.reserve(structure.atoms.size());
  for (const Atom& atom : structure.atoms) {
    positions.emplace_back(centre + structure.cell.wrapped(atom.position - centre));
  }
  return positions;
}

}  // namespace orthowave
