#include "orthowave/ground_state/scf/scf.hpp"

#include <algorithm>
#include <cmath>

#include "orthowave/ground_state/levels/lobpcg.hpp"

namespace orthowave::detail {

constexpr int max_eigensolver_steps = 12;

// 0.6/bohr lies between the Thomas–Fermi screening of a bulk metal and none for its vacuum.
SelfConsistentField::SelfConsistentField(const System& system, const Filling& filling,
                                         const SolverOptions& options)
    : system_(system),
      mixer_(system.fields, system.spins, options.mixing,
             options.kerker.value_or(filling.smeared() ? 0.6 : 0)) {}

void SelfConsistentField::begin_anew() {
  mixer_.begin_anew();
  input_ = {};
  least_residual_ = 1;
}

template <class Scalar>
void SelfConsistentField::descend(KohnSham<Scalar>& energy, Orbitals<Scalar>& point, double target,
                                  const Watcher<Scalar>& watch) {
  const Blocks& blocks = energy.blocks();
  std::vector solvers(thread_count(), Lobpcg<Scalar>(blocks, energy.hamiltonian()));
  const double columns = blocks.sum([&](Index b) { return static_cast<double>(point.x.cols(b)); });

  energy.measure(point);
  if (input_.charge.size() == 0) begin_with(energy.densities());
  for (bool going = watch(point, 1, false); going;) {
    // The eigenvectors need only be a little better than the density, and empty ones less so.
    least_residual_ = std::min(least_residual_, energy.residual());
    const double reachable = is_single<Scalar> ? 2e-6 : 1e-14;
    const double aim = 0.1 * std::max(least_residual_, target);
    const double each = std::max(aim / std::sqrt(columns / blocks.kpoints().size()), reachable);

    energy.hamiltonian().set_densities(input_);
    const double applied = blocks.sum([&](Index b) {
      const auto tolerances = [&](const Eigen::ArrayXd& /*values*/) -> Eigen::ArrayXd {
        return each / energy.occupations().fractions[b].abs().max(0.02);
      };
      const Eigenpairs found = solvers[thread_index()].solve(b, point.x[b], point.x[b].leftCols(0),
                                                             tolerances, max_eigensolver_steps);
      if (!point.eta.empty()) point.eta[b] = diagonal_matrix<Scalar>(found.values);
      return static_cast<double>(found.applications);
    });

    energy.measure(point);
    mixer_.mix(input_, energy.densities());
    for (const auto part : density_parts)
      blocks.world().broadcast(std::span((input_.*part).data(), (input_.*part).size()));
    going = watch(point, applied / columns + 1, true);
  }
}

#define INSTANTIATE(S) \
  template void SelfConsistentField::descend(KohnSham<S>&, Orbitals<S>&, double, const Watcher<S>&);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
