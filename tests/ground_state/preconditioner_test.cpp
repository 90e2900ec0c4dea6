#include "catch.hpp"

#include "orthowave/ground_state/direct/direct_preconditioner.hpp"
#include "orthowave/ground_state/objective/orbital_manifold.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/ground_state/start/noise.hpp"
#include "support.hpp"

namespace orthowave::detail {

TEST_CASE("virtual orbitals speed up the turns into low levels, and never slow one") {
  // H = diag(0, 0.25, 0.7, 3, …) with the first level filled, and the next three known.
  const Matrix<double> known = Matrix<double>::Identity(5, 5).middleCols(1, 3);
  VirtualOrbitals<double> virtuals(1, nullptr);
  virtuals.set(0, known, Eigen::Array3d(0.25, 0.7, 3));
  const Matrix<double> in = Matrix<double>::Ones(5, 2);
  const Matrix<double> out =
      virtuals.vectors(0) * virtuals.turns(0, {}, Eigen::Array2d(0, 0.9), in);

  // max(0, 0.3/(Δ + 0.05) − 0.2)
  const Matrix<double> expected{{0, 0}, {0.8, 0.05}, {0.2, 0}, {0, 0}, {0, 0}};
  CHECK((out - expected).norm() < 1e-14);
}

TEST_CASE("a look at the gap leaves the preconditioner of a descent as it was") {
  const RunPlan plan(test::deck(R"(system = {units = "bohr", cell = [6, 7, 8], atoms = "Ar 0 0 0"}
                                   basis.ecut = 3)"),
                     {}, {});
  const Calculation& argon = plan.calculation;
  const System system(argon.structure, argon.pseudopotentials, argon.model, argon.basis, 1, {});
  KohnSham<Complex> energy(system, plan.filling);
  const auto none = [&] { return new_orbitals<Complex>(system.blocks, false); };
  Orbitals<Complex> point = none();
  point.x[0].setZero(system.blocks[0].waves->rows(), 4);
  add_noise<Complex>(system.blocks[0], 1, 1, point.x[0]);
  OrbitalManifold<Complex>(energy).project(point);
  Orbitals<Complex> gradient, before = none(), after = none();
  energy(point, gradient);

  EmptyLevels empty(system.blocks, 1);
  empty.track(energy, point);
  DirectPreconditioner<Complex> precondition(energy, &empty, {});
  precondition(point, gradient, before);
  empty.find_gaps(energy, point, true);
  REQUIRE(empty.values(0).size() < 4);
  precondition(point, gradient, after);
  CHECK((after.x[0] - before.x[0]).norm() < 1e-13 * before.x[0].norm());
}

}  // namespace orthowave::detail
