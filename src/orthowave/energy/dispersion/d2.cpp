// Grimme's D2 (J. Comput. Chem. 27, 1787): −s₆·Σ C₆/r⁶ over pairs, damped by a Fermi function.
// ωB97X-D has Chai and Head-Gordon's damping instead, 1/(1 + 6·(R/r)¹²).
#include <fmt/format.h>

#include <array>

#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/energy/dispersion/d3.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

struct D2Element {
  double c6, radius;  // rydberg·bohr⁶ and bohr
};

/// Grimme's figures from hydrogen to radon, with the digits that pw.x has.
constexpr auto d2_elements = std::to_array<D2Element>(
    {{4.857, 1.892},    {2.775, 1.912},    {55.853, 1.559},   {55.853, 2.661},   {108.584, 2.806},
     {60.710, 2.744},   {42.670, 2.640},   {24.284, 2.536},   {26.018, 2.432},   {21.855, 2.349},
     {198.087, 2.162},  {198.087, 2.578},  {374.319, 3.097},  {320.200, 3.243},  {271.980, 3.222},
     {193.230, 3.180},  {175.885, 3.097},  {159.927, 3.014},  {374.666, 2.806},  {374.666, 2.785},
     {374.666, 2.952},  {374.666, 2.952},  {374.666, 2.952},  {374.666, 2.952},  {374.666, 2.952},
     {374.666, 2.952},  {374.666, 2.952},  {374.666, 2.952},  {374.666, 2.952},  {374.666, 2.952},
     {589.405, 3.118},  {593.221, 3.264},  {567.896, 3.326},  {438.498, 3.347},  {432.600, 3.305},
     {416.642, 3.264},  {855.833, 3.076},  {855.833, 3.035},  {855.833, 3.097},  {855.833, 3.097},
     {855.833, 3.097},  {855.833, 3.097},  {855.833, 3.097},  {855.833, 3.097},  {855.833, 3.097},
     {855.833, 3.097},  {855.833, 3.097},  {855.833, 3.097},  {1294.678, 3.160}, {1342.899, 3.409},
     {1333.532, 3.555}, {1101.101, 3.575}, {1092.775, 3.575}, {1040.391, 3.555}, {10937.246, 3.405},
     {7874.678, 3.330}, {6114.381, 3.251}, {4880.348, 3.313}, {4880.348, 3.313}, {4880.348, 3.313},
     {4880.348, 3.313}, {4880.348, 3.313}, {4880.348, 3.313}, {4880.348, 3.313}, {4880.348, 3.313},
     {4880.348, 3.313}, {4880.348, 3.313}, {4880.348, 3.313}, {4880.348, 3.313}, {4880.348, 3.313},
     {4880.348, 3.313}, {3646.454, 3.378}, {2818.308, 3.349}, {2818.308, 3.349}, {2818.308, 3.349},
     {2818.308, 3.349}, {2818.308, 3.349}, {2818.308, 3.349}, {2818.308, 3.349}, {1990.022, 3.322},
     {1986.206, 3.752}, {2191.161, 3.673}, {2204.274, 3.586}, {1917.830, 3.789}, {1983.327, 3.762},
     {1964.906, 3.636}});

double d2_scale_of(const Model& model) {
  if (model.d2_scale) return *model.d2_scale;
  for (const auto& [xc, scale] : {std::pair{"pbe", 0.75},
                                  {"gga_x_b88+gga_c_lyp", 1.2},
                                  {"gga_x_b88+gga_c_p86", 1.05},
                                  {"mgga_x_tpss+mgga_c_tpss", 1.0},
                                  {"b3lyp", 1.05},
                                  {"hyb_gga_xc_b3lyp5", 1.05},
                                  {"gga_xc_b97_d", 1.25},
                                  {"hyb_gga_xc_wb97x_d", 1.0},
                                  {"pbe0", 0.6}}) {
    if (canonical_name(xc) == canonical_name(model.xc)) return scale;
  }
  throw InputError(fmt::format(
      "D2 has no scale for {}: give d2_scale, or use pbe, blyp, bp86, tpss, b3lyp, b97-d or pbe0",
      model.xc));
}

}  // namespace

void check_d2(const Model& model, const Structure& structure) {
  d2_scale_of(model);
  for (const Atom& atom : structure.atoms) {
    if (atom.element > std::ssize(d2_elements))
      throw InputError(fmt::format("D2 has no coefficients for {}", element_symbol(atom.element)));
  }
}

IonTerm d2_dispersion(const Model& model, const Structure& structure) {
  constexpr double steepness = 20;
  const std::vector<Vector3> positions = positions_in_cell(structure, vacuum_corner(structure));
  const Index count = std::ssize(positions);
  const std::vector<Vector3> translations = images_within(
      model.d2_reach + structure.cell.vectors().colwise().norm().sum(), structure, model);
  const double scale = units::rydberg * d2_scale_of(model);
  const bool has_power_damping = canonical_name(model.xc) == "hyb_gga_xc_wb97x_d";
  std::vector<IonTerm> of_atoms(count, {.forces = Forces::Zero(3, 1)});
  parallel_for(count, [&](Index i) {
    const D2Element& a = d2_elements[structure.atoms[i].element - 1];
    IonTerm& sum = of_atoms[i];
    for (Index j = 0; j < count; ++j) {
      const D2Element& b = d2_elements[structure.atoms[j].element - 1];
      const double c6 = scale * std::sqrt(a.c6 * b.c6), rate = steepness / (a.radius + b.radius);
      for (const Vector3& translation : translations) {
        const Vector3 arm = positions[j] + translation - positions[i];
        const double square = arm.squaredNorm();
        if (square == 0 || square > model.d2_reach * model.d2_reach) continue;
        // The damping is 1/(1 + fall), and `decay` is −d ln fall/dr.
        const double r = std::sqrt(square), decay = has_power_damping ? 12 / r : rate;
        const double fall = has_power_damping          ? 6 * std::pow((a.radius + b.radius) / r, 12)
                            : rate * r < 3 * steepness ? std::exp(steepness - rate * r)
                                                       : 0;
        const double energy = -c6 / (square * square * square * (1 + fall));
        const Vector3 force = energy * (decay * fall / ((1 + fall) * r) - 6 / square) * arm;
        sum.energy += energy / 2;
        sum.forces.col(0) += force;
        sum.stress += force / 2 * arm.transpose();
      }
    }
  });
  IonTerm all{.forces = Forces(3, count)};
  for (Index i = 0; i < count; ++i) {
    all.energy += of_atoms[i].energy;
    all.forces.col(i) = of_atoms[i].forces;
    all.stress += of_atoms[i].stress / structure.cell.volume();
  }
  return all;
}

}  // namespace orthowave::detail
