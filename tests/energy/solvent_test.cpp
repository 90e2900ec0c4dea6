#include "catch.hpp"

#include "orthowave/energy/solvent/cavity.hpp"
#include "orthowave/energy/solvent/dielectric.hpp"
#include "orthowave/structure/units.hpp"
#include "support.hpp"

namespace orthowave::detail {
namespace {

Field around_centre(const Grid& grid, double (*shape)(double)) {
  Field field(grid.size());
  for (Index i = 0; i < grid.size(); ++i)
    field[i] =
        shape((grid.cell.vectors() * (grid.fractional(i) - Vector3(0.503, 0.499, 0.501))).norm());
  return field;
}

}  // namespace

TEST_CASE("an ion gains Born's energy, and a round cavity has a sphere's surface and volume") {
  const double skew = GENERATE(0.0, 0.3), bulk = GENERATE(2.0, 78.3);
  const Matrix3 vectors = 11 * (Matrix3() << 1, skew, 0, 0, 1, 0, 0, 0, 1).finished();
  const Grid grid{Cell(vectors), {60, 60, 60}};
  const Structure structure{grid.cell, {{1, vectors * Vector3::Constant(0.5)}}};
  const FieldBasis basis(grid, ecut_held_by(grid.cell, grid.shape));
  const Coulomb coulomb(basis, structure, {.boundary = Boundary::isolated});
  // The shell runs from 2.2 to 4.2 bohr, where x = π·(r − 2.2).
  const Field density =
      around_centre(grid, [](double r) { return 5e-3 * std::pow(50, (2.2 - r) / 2); });

  // Born's formula is ½∫(1/ε − 1)/r² dr for a graded ε.
  double born = (1 / bulk - 1) / (2 * 4.2), volume = 4 * pi / 3 * std::pow(2.2, 3), surface = 0;
  for (int n = 0; n < 2000; ++n) {
    const double r = 2.2 + 1e-3 * (n + 0.5), x = pi * (r - 2.2),
                 epsilon = std::pow(bulk, (x - std::sin(x)) / (2 * pi));
    born += 1e-3 * (1 / epsilon - 1) / (2 * r * r);
    volume += 1e-3 * 4 * pi * r * r * (bulk - epsilon) / (bulk - 1);
    surface += 1e-3 * 8 * pi * r * (bulk - epsilon) / (bulk - 1);
  }
  surface += 4 * pi * 2.2 * 2.2;

  Field root;
  for (const auto& [solvent, expected] :
       {std::pair<Solvent, double>{{"", bulk, 1, 0}, surface}, {{"", bulk, 0, 1}, volume}}) {
    Cavity cavity(grid, solvent);
    cavity.shape(density, root);
    Field potential = 0 * root;
    CHECK(cavity.differentiate(density, potential) == Approx(expected).epsilon(3e-3));
  }
  Field charge = around_centre(
      grid, [](double r) { return std::pow(0.32 * pi, -1.5) * std::exp(-r * r / 0.32); });
  // The stencil is of second order, and the shell is 11 steps thick.
  CHECK(Dielectric(basis, coulomb).differentiate(charge, root, Precision::full) ==
        Approx(born).epsilon(5e-3));
}

TEST_CASE("a solvent is a name or a permittivity") {
  CHECK(solvent_of({.solvent = "Diethyl ether"}).permittivity == 4.24);
  CHECK(solvent_of(test::deck("system.atoms = 'He 0 0 0'\nmodel.solvent = 12.5").model)
            .permittivity == 12.5);
  CHECK(solvent_of({.solvent = "H2O", .surface_tension = 0}).tension == 0);
  CHECK_FALSE(has_solvent({.solvent = "none"}));
  for (const char* bad : {"beer", "0.5", "12x", "nan"})
    CHECK_THROWS_WITH(solvent_of({.solvent = bad}), Catch::Contains("toluene"));
}

}  // namespace orthowave::detail
