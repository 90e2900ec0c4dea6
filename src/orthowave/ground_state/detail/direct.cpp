#include "orthowave/ground_state/detail/direct.hpp"

#include <limits>
#include <utility>

#include "orthowave/ground_state/detail/budget.hpp"
#include "orthowave/ground_state/detail/orbital_manifold.hpp"
#include "orthowave/ground_state/detail/preconditioner.hpp"
#include "orthowave/ground_state/detail/tune.hpp"
#include "orthowave/stiefel/minimize.hpp"

namespace orthowave::detail {
namespace {

template <class Scalar>
void precondition_blocks(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& in,
                         Orbitals<Scalar>& out) {
  energy.blocks().for_each([&](Index b) {
    const BlockState<Scalar>& state = energy.state(b);
    precondition<Scalar>(*energy.blocks()[b].waves, state.by_column(state.kinetic), in.x[b], out.x[b]);
    if (!in.levels.empty()) out.levels[b] = RealOf<Scalar>(tune("KAPPA", 0.5)) * in.levels[b];
  });
}

/// Of the rank that holds the most.
template <class Scalar>
double bytes_of(const Blocks& blocks, const Orbitals<Scalar>& point) {
  double bytes = 0;
  for (const Matrix<Scalar>& x : point.x) bytes += static_cast<double>(x.size() * sizeof(Scalar));
  return blocks.world().max(bytes);
}

}  // namespace

template <class Scalar>
bool DirectMinimizer::descend(KohnSham<Scalar>& energy, Orbitals<Scalar>& point,
                              const Watcher<Scalar>& watch) {
  // The watcher applies the residual test and the iteration limit. Perdew and Zunger's LDA jumps at
  // r_s = 1, which makes the energy jump by some 1e-7 whenever a grid point crosses that density.
  stiefel::Options options{.tolerance = 0,
                           .max_iterations = std::numeric_limits<int>::max(),
                           .max_backtracks = 12,
                           .value_noise = 1e-6};
  stiefel::Hooks<Orbitals<Scalar>> hooks;
  if (!as_published_) {
    options.step_rule = tune("BB", 0) ? stiefel::StepRule::alternating : stiefel::StepRule::lbfgs;
    options.memory = secant_pairs(bytes_of(energy.blocks(), point), has_gap_);
    options.memory = tune(has_gap_ ? "M" : "M2", options.memory);
    options.initial_step = step_ * tune("T0", 1);
    options.search = stiefel::Search(tune("SEARCH", 1));
    options.max_stalled_iterations = is_single<Scalar> ? (has_gap_ ? 4 : 15) : 100;
    hooks.preconditioner = [&](const auto& /*at*/, const auto& in, auto& out) {
      precondition_blocks(energy, in, out);
    };
  }
  int counted = 0;
  hooks.callback = [&](const stiefel::Progress& now, const auto& at, const auto& /*gradient*/) {
    return watch(at, now.evaluations - std::exchange(counted, now.evaluations), now.iterations > 0);
  };

  auto result = stiefel::minimize(OrbitalManifold<Scalar>(energy), energy, std::move(point), options, hooks);
  point = std::move(result.x);
  if (result.iterations > 0) step_ = std::clamp(result.curvature_step, 0.05, 2.0);
  if (result.status == stiefel::Status::stopped) return true;

  Orbitals<Scalar> gradient;
  energy(point, gradient);
  return !watch(point, result.evaluations - counted + 1, false);
}

#define INSTANTIATE(S) \
  template bool DirectMinimizer::descend(KohnSham<S>&, Orbitals<S>&, const Watcher<S>&);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
