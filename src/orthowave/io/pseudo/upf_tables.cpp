#include "orthowave/io/pseudo/upf_tables.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "orthowave/io/pseudo/formats.hpp"
#include "orthowave/pseudo/mesh.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

using Eigen::ArrayXd;

/// Simpson's rule in pw.x takes an odd number of points.
Eigen::Index odd_count(const UpfTables& tables, Eigen::Index count) {
  const Eigen::Index held = std::clamp<Eigen::Index>(count, 5, tables.radius.size());
  return held % 2 == 1 ? held : held - 1;
}

/// values/r^power on the first `end` points.
RadialFunction function_of(const UpfTables& tables, int l, const ArrayXd& values, int power,
                           Eigen::Index end) {
  const ArrayXd r = tables.radius.head(end);
  return tabulated(l, r, tables.spacing.head(end), values.head(end) / r.pow(power));
}

/// A file states each ∫Q_ij two or three times over.
void check_integrals(const UpfTables& tables, Eigen::Index end, const Lines& place) {
  for (const auto& [key, charge] : tables.charges) {
    const auto [i, j, multipole] = key;
    if (multipole > 0 || (!tables.momenta.empty() && tables.momenta[i] != tables.momenta[j]))
      continue;
    const double integral = function_of(tables, 0, charge, 2, end).transform(0) / (4 * pi);
    const auto require = [&, i = i, j = j](double other, std::string_view source) {
      if (std::abs(other - integral) <= 1e-2 * (1 + std::abs(other))) return;
      place.fail(
          fmt::format("the file is inconsistent: the augmentation charge of projectors {} and {} "
                      "integrates to {:.5g}, but {} {:.5g}",
                      i + 1, j + 1, integral, source, other));
    };
    require(tables.integrals(i, j), "is stated to be");
    if (!tables.sphere) continue;
    const auto& [a, b] = std::tie(tables.sphere->true_waves, tables.sphere->smooth_waves);
    const Eigen::ArrayXXd& small = tables.sphere->small_waves;
    ArrayXd difference = a.col(i) * a.col(j) - b.col(i) * b.col(j);
    if (small.size() > 0) difference += small.col(i) * small.col(j);
    require((tables.spacing.head(a.rows()) * difference).sum(), "the partial waves differ by");
  }
}

/// ⟨χ|S|χ⟩, as the average over spin.
double squared_norm(const UpfTables& tables, const UpfOrbital& orbital) {
  const auto integral = [&](const ArrayXd& values) {
    return function_of(tables, 0, values, 2, odd_count(tables, values.size())).transform(0) /
           (4 * pi);
  };
  double sum = integral(orbital.value.square());
  std::vector<double> projections;
  for (Eigen::Index i = 0; i < tables.integrals.rows() && !tables.charges.empty(); ++i) {
    const UpfProjector& p = tables.projectors[i];
    projections.push_back(
        p.l == orbital.l ? integral((p.value * orbital.value).head(std::max(p.end, 5))) : 0);
    const auto momentum = [&](Eigen::Index n) {
      return tables.momenta.empty() ? 0 : tables.momenta[n];
    };
    const double share = momentum(i) > 0 ? (momentum(i) + 0.5) / (2 * p.l + 1) : 1;
    for (Eigen::Index j = 0; j <= i; ++j) {
      if (momentum(j) == momentum(i))
        sum += (i == j ? 1 : 2) * share * tables.integrals(j, i) * projections[i] * projections[j];
    }
  }
  return sum;
}

/// As pw.x has them: the bound ones, normalized, and after that the mean of j = l ± ½.
std::vector<AtomicOrbital> shells_in(const UpfTables& tables, Eigen::Index end) {
  std::vector<AtomicOrbital> shells;
  for (auto given = tables.orbitals.begin(); given != tables.orbitals.end(); ++given) {
    const auto normalized = [&](UpfOrbital one) {
      one.value /= std::sqrt(std::max(squared_norm(tables, one), 1e-8));
      return one;
    };
    UpfOrbital orbital = normalized(*given);
    if (orbital.l > 0 && orbital.j > 0 && given + 1 != tables.orbitals.end() &&
        given[1].l == orbital.l) {
      ++given;
      orbital.value =
          ((2 * orbital.j + 1) * orbital.value + (2 * given->j + 1) * normalized(*given).value) /
          (4 * orbital.l + 2);
      orbital.occupation += given->occupation;
    }
    if (orbital.occupation >= 0 && squared_norm(tables, *given) > 1e-8)
      shells.push_back(
          {function_of(tables, orbital.l, orbital.value, 1, end), orbital.occupation, orbital.n});
  }
  return shells;
}

/// Like `tabulated`, it leaves out a point at r = 0.
PawSphere sphere_on_mesh(const UpfTables& tables) {
  const Eigen::Index first = tables.radius[0] > 0 ? 0 : 1;
  const Eigen::Index end = odd_count(tables, tables.radius.size());
  const auto on_mesh = [&](const ArrayXd& values) -> ArrayXd {
    return values.segment(first, end - first);
  };
  const PawSphere& given = *tables.sphere;
  const Eigen::Index inside = std::min(given.true_waves.rows(), end - 3) - first;
  return {
      .radius = on_mesh(tables.radius),
      .spacing = on_mesh(tables.spacing),
      .weight = tabulated(0, tables.radius.head(end), tables.spacing.head(end), ArrayXd::Ones(end))
                    .weight,
      .true_waves = given.true_waves.middleRows(first, inside),
      .smooth_waves = given.smooth_waves.middleRows(first, inside),
      .true_core = on_mesh(given.true_core),
      .smooth_core = on_mesh(tables.core.size() > 0 ? tables.core : 0 * tables.radius),
      .occupations = given.occupations,
      .small_waves = given.small_waves.size() > 0 ? given.small_waves.middleRows(first, inside)
                                                  : Eigen::ArrayXXd()};
}

}  // namespace

std::vector<int> multipoles_of(const UpfProjector& a, const UpfProjector& b) {
  std::vector<int> multipoles;
  for (int l = std::abs(a.l - b.l); l <= a.l + b.l; l += 2) multipoles.push_back(l);
  return multipoles;
}

ArrayXd read_upf_array(Lines& lines, Eigen::Index count, std::string_view what) {
  const std::vector<double> numbers = lines.numbers(count, what);
  return ArrayXd::Map(numbers.data(), count);
}

void UpfTables::set_charges(int i, int j, const ArrayXd& charge, const InnerPolynomials& inner) {
  for (const int l : multipoles_of(projectors[i], projectors[j])) {
    ArrayXd& values = charges[{i, j, l}] = charge;
    if (l >= inner.coefficients.cols() || inner.coefficients.rows() == 0) continue;
    for (Eigen::Index n = 0; n < values.size() && radius[n] < inner.radii[l]; ++n) {
      double sum = 0;
      for (const double coefficient : inner.coefficients.col(l).reverse())
        sum = sum * radius[n] * radius[n] + coefficient;
      values[n] = sum * std::pow(radius[n], l + 2);
    }
  }
}

void convert_upf_tables(UpfTables tables, const Lines& place, Pseudopotential& pseudo) {
  const ArrayXd& r = tables.radius;
  if (!(r[0] >= 0) || !(r.tail(r.size() - 1) > r.head(r.size() - 1)).all())
    place.fail("the radii of the mesh must rise from zero or above");

  // Past the first point beyond 10 bohr, V + Z/r is only noise, which r² would magnify.
  const Eigen::Index end = odd_count(tables, (r <= 10).count() + 1);
  set_local_potential(pseudo, r.head(end), tables.spacing.head(end),
                      units::rydberg * tables.local.head(end));
  if (tables.core.size() > 0) pseudo.core_density = function_of(tables, 0, tables.core, 0, end);
  pseudo.shells = shells_in(tables, end);
  if (tables.projectors.empty()) return;

  const Eigen::Index core_end = odd_count(
      tables,
      std::max<Eigen::Index>(std::ranges::max(tables.projectors, {}, &UpfProjector::end).end,
                             tables.sphere ? tables.sphere->true_waves.rows() : 0));
  check_integrals(tables, core_end, place);
  const auto nonlocal_part = [&] {
    SpinOrbitForm part{
        .momenta = Eigen::VectorXd::Map(tables.momenta.data(), std::ssize(tables.momenta)),
        .coupling = units::rydberg * tables.coupling};
    for (const UpfProjector& projector : tables.projectors)
      part.projectors.push_back(function_of(tables, projector.l, projector.value, 1, core_end));
    for (const auto& [key, charge] : tables.charges)
      part.charges.push_back({key[0], key[1], function_of(tables, key[2], charge, 2, core_end)});
    return part;
  };
  if (has_spin_orbit(place, tables)) {
    pseudo.spin_orbit = nonlocal_part();
    average_spin_orbit(tables);
    if (!tables.sphere && pseudo.spin_orbit->momenta.maxCoeff() > 1)
      pseudo.source = "the average over j";
  }
  SpinOrbitForm average = nonlocal_part();
  pseudo.projectors = std::move(average.projectors);
  pseudo.coupling = std::move(average.coupling);
  pseudo.charges = std::move(average.charges);
  if (tables.charges.empty()) return;
  for (const auto& [l, occupation, value, n, j] : tables.orbitals) {
    if (occupation >= 0)
      pseudo.orbitals.push_back({function_of(tables, l, value, 1, end), occupation});
  }
  pseudo.valence_density = function_of(tables, 0, tables.density / (4 * pi), 2, end);
  if (tables.sphere) pseudo.sphere = sphere_on_mesh(tables);
}

}  // namespace orthowave::detail
