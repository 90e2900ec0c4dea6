#include "orthowave/ground_state/ions/holds.hpp"

#include <fmt/format.h>

#include <set>
#include <sstream>

#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/ground_state/ions/coordinates.hpp"
#include "orthowave/ground_state/ions/surface.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/internal_coordinates.hpp"

namespace orthowave::detail {
namespace {

/// None unless all of the text is numbers, between blanks and `marks`.
template <class Number>
std::optional<std::vector<Number>> numbers_in(std::string text, std::string_view marks) {
  for (const char mark : marks) std::replace(text.begin(), text.end(), mark, ' ');
  std::istringstream stream(text + " ");
  std::vector<Number> numbers;
  for (Number number; stream >> std::ws, !stream.eof(); numbers.push_back(number)) {
    if (!(stream >> number)) return std::nullopt;
  }
  return numbers;
}

/// A straight angle has no gradient.
void check_value(std::size_t atoms, double value, const std::string& text) {
  if (atoms == 2 && !(value > 0.2 && value < 1e3))
    throw InputError(fmt::format("\"{}\": the distance is out of range", text));
  if (atoms == 3 && !(value > 1 && value < 179.5))
    throw InputError(fmt::format("\"{}\": an angle must be from 1 to 179.5 degrees", text));
}

}  // namespace

Holds::Holds(const Calculation& calculation, const RelaxOptions& options)
    : structure_(calculation.structure) {
  const bool isolated = is_isolated(calculation.model);
  std::istringstream list(options.hold);
  for (std::string text; std::getline(list >> std::ws, text, ';');) {
    const std::vector<double> values = add(text, isolated);
    Held& held = held_.back();
    if (values.size() > 1)
      throw InputError(fmt::format("hold \"{}\": give one value, or none", text));
    held.value = values.empty() ? held.miss(coordinates_of(structure_)) : held.unit() * values[0];
    check_value(held.atoms.size(), held.value / held.unit(), text);
  }
  if (!options.scan.empty()) {
    const std::vector<double> range = add(options.scan, isolated);
    if (range.size() != 3 || !(range[2] >= 2 && range[2] <= 1e4) ||
        range[2] != std::floor(range[2]))
      throw InputError(
          fmt::format("scan \"{}\": give from:to:points after the atoms, as in \"1 2 = 0.9:1.5:7\"",
                      options.scan));
    for (int i = 0; i < range[2]; ++i)
      check_value(held_.back().atoms.size(),
                  scanned_.emplace_back(std::lerp(range[0], range[1], i / (range[2] - 1))),
                  options.scan);
  }
  if (empty()) return;
  if (options.cell != CellFreedom::none)
    throw InputError("a free cell cannot go with hold or scan");
  if (const std::string straight = straight_dihedral(coordinates_of(structure_)); !straight.empty())
    throw InputError(straight);
  const Point directions = normals(coordinates_of(structure_));
  if (!directions.allFinite() ||
      algebra().diagonalize(algebra().overlap(directions, directions)).values[0] < 1e-6)
    throw InputError(
        "what is held must be independent, and free to move: look for a coordinate that is "
        "given twice, one of fixed atoms, or three atoms in a line");
}

std::vector<double> Holds::add(const std::string& text, bool is_isolated) {
  const std::size_t equals = std::min(text.find('='), text.size());
  std::vector<int> atoms =
      numbers_in<int>(text.substr(0, equals), ",-").value_or(std::vector<int>());
  auto values = numbers_in<double>(text.substr(equals), "=:");
  const auto is_atom = [&](int number) {
    return number >= 1 && number <= std::ssize(structure_.atoms);
  };
  if (atoms.size() < 2 || atoms.size() > 4 || !values || !std::ranges::all_of(atoms, is_atom) ||
      std::set(atoms.begin(), atoms.end()).size() < atoms.size())
    throw InputError(
        fmt::format("\"{}\": expected two to four different atoms from 1 to {}, and any "
                    "values in ångström or degrees after =",
                    text, structure_.atoms.size()));
  Held& held = held_.emplace_back();
  const std::vector<Vector3> together = positions_in_cell(structure_, vacuum_corner(structure_));
  Vector3 place = together[atoms[0] - 1];
  for (const int number : atoms) {
    const Vector3& position = structure_.atoms[number - 1].position;
    place = is_isolated ? together[number - 1]
                        : Vector3(place + structure_.cell.wrapped(position - place));
    held.atoms.push_back(number - 1);
    held.shifts.emplace_back(place - position);
  }
  for (std::size_t i = 0; i < values->size() && i < 2 && atoms.size() == 2; ++i)
    (*values)[i] *= units::angstrom;
  return *values;
}

void Holds::scan_to(double value) { held_.back().value = held_.back().unit() * value; }

std::string Holds::straight_dihedral(const Point& x) const {
  constexpr double least_bend = 3 * units::degree;
  for (const Held& held : held_) {
    const std::vector<Vector3> points = held.points(x);
    for (std::size_t first = 0; first < 2 && points.size() == 4; ++first) {
      if (std::sin(internal_coordinate(std::span(points).subspan(first, 3))) < least_bend)
        return fmt::format("a dihedral has no meaning where its atoms {}, {} and {} are in a line",
                           held.atoms[first] + 1, held.atoms[first + 1] + 1,
                           held.atoms[first + 2] + 1);
    }
  }
  return "";
}

std::vector<Vector3> Holds::Held::points(const Point& x) const {
  std::vector<Vector3> all = shifts;
  for (std::size_t i = 0; i < atoms.size(); ++i) all[i] += Vector3(&x(3 * Index{atoms[i]}));
  return all;
}

double Holds::Held::miss(const Point& x) const {
  const double excess = internal_coordinate(points(x)) - value;
  return atoms.size() == 4 ? std::remainder(excess, 2 * pi) : excess;
}

auto Holds::misses(const Point& x) const -> Point {
  Point all(held_.size(), 1);
  for (Index n = 0; n < all.size(); ++n) all(n) = held_[n].miss(x);
  return all;
}

auto Holds::slopes(const Point& x) const -> Point {
  constexpr double h = 1e-5;
  Point all = Point::Zero(x.rows(), std::ssize(held_)), ahead = x, behind = x;
  for (Index n = 0; n < all.cols(); ++n) {
    for (Index k = 0; k < 3 * std::ssize(held_[n].atoms); ++k) {
      const Index atom = held_[n].atoms[k / 3], i = 3 * atom + k % 3;
      if (structure_.atoms[atom].fixed[k % 3]) continue;
      ahead(i) += h, behind(i) -= h;
      all(i, n) = std::remainder(held_[n].miss(ahead) - held_[n].miss(behind), 2 * pi) / (2 * h);
      ahead(i) = behind(i) = x(i);
    }
  }
  return all;
}

auto Holds::normals(const Point& x) const -> Point {
  const Point all = slopes(x);
  return all.array().rowwise() / all.colwise().norm().array();
}

void Holds::project(Point& x) const {
  constexpr double longest = 0.1;  // bohr or radians
  for (int round = 0; feasibility(x) > 1e-9; ++round) {
    if (round > 500) throw InputError("the values that are held cannot all be reached");
    const Point miss = misses(x), gradients = slopes(x);
    const Point moves = algebra().solve(
        model_hessian(with_coordinates(structure_, x)).topLeftCorner(x.rows(), x.rows()),
        gradients);
    x -= std::min(1.0, longest / miss.norm()) *
         algebra().product(moves, algebra().solve(algebra().overlap(gradients, moves), miss));
  }
}

void Holds::to_gradient(const Point& x, Point& gradient) const {
  if (empty()) return;
  const Point across = normals(x);
  algebra().add_product(
      across,
      -algebra().solve(algebra().overlap(across, across), algebra().overlap(across, gradient)),
      gradient);
}

double Holds::aim(const Point& x, const Point& gradient, Point& direction) const {
  to_gradient(x, direction);
  return -inner(gradient, direction);
}

void Holds::step(const Point& x, const Point& direction, double tau, Point& /*scratch*/,
                 Point& y) const {
  combine(1, x, -tau, direction, y);
  project(y);
}

}  // namespace orthowave::detail
