// Every released header, at its released path. A line may be added here, and none removed.
#include <orthowave/basis/settings.hpp>
#include <orthowave/basis/sphere.hpp>
#include <orthowave/energy/model.hpp>
#include <orthowave/energy/terms.hpp>
#include <orthowave/ground_state/bands.hpp>
#include <orthowave/ground_state/calculation.hpp>
#include <orthowave/ground_state/compare.hpp>
#include <orthowave/ground_state/cutoff_scan.hpp>
#include <orthowave/ground_state/dynamics.hpp>
#include <orthowave/ground_state/ground_state.hpp>
#include <orthowave/ground_state/plan.hpp>
#include <orthowave/ground_state/relax.hpp>
#include <orthowave/ground_state/saddle.hpp>
#include <orthowave/ground_state/solve.hpp>
#include <orthowave/ground_state/vibrations.hpp>
#include <orthowave/io/cube.hpp>
#include <orthowave/io/deck.hpp>
#include <orthowave/io/geometry.hpp>
#include <orthowave/io/json.hpp>
#include <orthowave/io/limits.hpp>
#include <orthowave/io/matrix_file.hpp>
#include <orthowave/io/names.hpp>
#include <orthowave/io/pseudopotentials.hpp>
#include <orthowave/io/report.hpp>
#include <orthowave/io/result_file.hpp>
#include <orthowave/io/trajectory.hpp>
#include <orthowave/io/version.hpp>
#include <orthowave/parallel/communicator.hpp>
#include <orthowave/problems/correlation.hpp>
#include <orthowave/problems/correlation_misfit.hpp>
#include <orthowave/problems/correlation_preconditioner.hpp>
#include <orthowave/problems/eigenpairs.hpp>
#include <orthowave/problems/heterogeneous_quadratics.hpp>
#include <orthowave/problems/joint_diagonalization.hpp>
#include <orthowave/problems/polynomial_preconditioner.hpp>
#include <orthowave/problems/procrustes.hpp>
#include <orthowave/pseudo/augmentation.hpp>
#include <orthowave/pseudo/configuration.hpp>
#include <orthowave/pseudo/gth.hpp>
#include <orthowave/pseudo/mesh.hpp>
#include <orthowave/pseudo/pseudo_atom.hpp>
#include <orthowave/pseudo/pseudopotential.hpp>
#include <orthowave/pseudo/radial_function.hpp>
#include <orthowave/stiefel/algebra.hpp>
#include <orthowave/stiefel/check_gradient.hpp>
#include <orthowave/stiefel/curves/cayley.hpp>
#include <orthowave/stiefel/curves/geodesic.hpp>
#include <orthowave/stiefel/curves/jiang_dai.hpp>
#include <orthowave/stiefel/curves/projection.hpp>
#include <orthowave/stiefel/curves/tangent.hpp>
#include <orthowave/stiefel/hermitian_operator.hpp>
#include <orthowave/stiefel/manifold.hpp>
#include <orthowave/stiefel/manifolds/euclidean.hpp>
#include <orthowave/stiefel/manifolds/generalized.hpp>
#include <orthowave/stiefel/manifolds/matrix_space.hpp>
#include <orthowave/stiefel/manifolds/product.hpp>
#include <orthowave/stiefel/manifolds/rank_two.hpp>
#include <orthowave/stiefel/manifolds/spheres.hpp>
#include <orthowave/stiefel/manifolds/stiefel.hpp>
#include <orthowave/stiefel/manifolds/unitary.hpp>
#include <orthowave/stiefel/matrix.hpp>
#include <orthowave/stiefel/minimize.hpp>
#include <orthowave/stiefel/options.hpp>
#include <orthowave/stiefel/random.hpp>
#include <orthowave/stiefel/result.hpp>
#include <orthowave/structure/cell.hpp>
#include <orthowave/structure/elements.hpp>
#include <orthowave/structure/error.hpp>
#include <orthowave/structure/structure.hpp>
#include <orthowave/structure/units.hpp>

int main() {
  // These reach through orthowave::dft into the libraries that it links to.
  orthowave::write_matrix("identity.h5", {.values = Eigen::MatrixXd::Identity(3, 3)});
  if (orthowave::read_matrix("identity.h5").values.trace() != 3) return 1;

  const orthowave::Deck deck = orthowave::parse_deck(R"(
    system = {units = "bohr", cell = [6, 6, 6], atoms = "He 0 0 0"}
    basis = {ecut = 5})");
  const orthowave::Plan plan = orthowave::plan(deck.calculation, deck.solver);
  const orthowave::GroundState state = orthowave::solve(deck.calculation, deck.solver);
  orthowave::check_guess(deck.calculation, state);
  return state.converged() && state.plane_waves == plan.plane_waves ? 0 : 1;
}
