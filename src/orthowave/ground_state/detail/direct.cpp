#include "orthowave/ground_state/detail/direct.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "orthowave/ground_state/detail/budget.hpp"
#include "orthowave/ground_state/detail/orbital_manifold.hpp"
#include "orthowave/ground_state/detail/preconditioner.hpp"
#include "orthowave/stiefel/minimize.hpp"

namespace orthowave::detail {
namespace {

/// Iterations between two updates of the empty levels.
constexpr int tracking_interval = 15;

/// Adds the response of turning filled orbitals into the lowest empty ones: 1/(ε_a − ε_j),
/// softened. Without a gap these are the slow directions, and the kinetic energy knows nothing of
/// them.
template <class Scalar>
void add_soft_directions(const KohnSham<Scalar>& energy, const EmptyLevels& empty, Index b,
                         const Matrix<Scalar>& in, Matrix<Scalar>& out) {
  const RowAlgebra<Scalar>& algebra = energy.algebra();
  const Matrix<Scalar> vectors = convert<Scalar>(*energy.blocks()[b].waves, empty.vectors(b));
  const Spectrum<Scalar> filled = algebra.diagonalize(energy.state(b).projected);
  Matrix<Scalar> turns = algebra.product(algebra.overlap(vectors, in), filled.vectors);
  constexpr double softening = 0.005;  // hartree
  for (Index j = 0; j < turns.cols(); ++j) {
    const Eigen::ArrayXd distance = (empty.values(b) - filled.values[j]).abs() + softening;
    turns.col(j).array() *= distance.inverse().cast<RealOf<Scalar>>();
  }
  algebra.add_product(vectors, algebra.product(turns, filled.vectors.adjoint()), out);
}

template <class Scalar>
void precondition_blocks(const KohnSham<Scalar>& energy, const EmptyLevels* empty,
                         const Orbitals<Scalar>& in, Orbitals<Scalar>& out) {
  energy.blocks().for_each([&](Index b) {
    if (in.x[b].cols() == 0) return;
    const BlockState<Scalar>& state = energy.state(b);
    const Eigen::ArrayXd levels =
        state.by_column(state.projected.diagonal().real().template cast<double>());
    const double top =
        in.levels.empty() ? levels.maxCoeff() : energy.fermi_level(energy.blocks()[b].spin);
    precondition<Scalar>(*energy.blocks()[b].waves, energy.system().potential.typical_size(),
                         top - levels, in.x[b], out.x[b]);
    if (empty) add_soft_directions(energy, *empty, b, in.x[b], out.x[b]);
    if (in.levels.empty()) return;
    // An entry of η that moves charge meets that charge's own repulsion, some 0.2 hartree.
    const Eigen::ArrayXXd damping = 0.7 / (1 + 0.2 * state.level_weights);
    out.levels[b] = in.levels[b].array() * damping.cast<RealOf<Scalar>>();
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
void DirectMinimizer::descend(KohnSham<Scalar>& energy, Orbitals<Scalar>& point,
                              const Watcher<Scalar>& watch) {
  // The watcher applies the residual test and the iteration limit. Perdew and Zunger's LDA jumps at
  // r_s = 1, which makes the energy jump by some 1e-7 whenever a grid point crosses that density.
  stiefel::Options options{.tolerance = 0,
                           .max_iterations = std::numeric_limits<int>::max(),
                           .max_backtracks = 12,
                           .value_noise = 1e-6};
  stiefel::Hooks<Orbitals<Scalar>> hooks;
  if (!as_published_) {
    const Conditioning conditioning = empty_                       ? Conditioning::gapless
                                      : energy.filling().smeared() ? Conditioning::smeared
                                                                   : Conditioning::gapped;
    options.step_rule = stiefel::StepRule::lbfgs;
    options.memory = secant_pairs(bytes_of(energy.blocks(), point), conditioning);
    options.initial_step = step_;
    options.search = stiefel::Search::zhang_hager;
    // Single precision hands over as soon as its rounding errors show.
    options.max_stalled_iterations = is_single<Scalar> ? 3 * options.memory / 2 : 100;
    hooks.preconditioner = [&, soft = empty_](const auto& /*at*/, const auto& in, auto& out) {
      precondition_blocks(energy, soft, in, out);
    };
  }
  double counted = 0;
  hooks.callback = [&, soft = empty_](const stiefel::Progress& now, const auto& at,
                                      const auto& /*gradient*/) {
    if (!watch(at, now.evaluations - std::exchange(counted, now.evaluations), now.iterations > 0))
      return false;
    if (soft && now.iterations % tracking_interval == 0) counted -= soft->track(energy, at);
    return true;
  };

  auto result =
      stiefel::minimize(OrbitalManifold<Scalar>(energy), energy, std::move(point), options, hooks);
  point = std::move(result.x);
  if (result.iterations > 0) step_ = std::clamp(result.curvature_step, 0.05, 2.0);
  if (result.status == stiefel::Status::stopped) return;

  Orbitals<Scalar> gradient;
  energy(point, gradient);
  watch(point, result.evaluations - counted + 1, false);
}

#define INSTANTIATE(S) \
  template void DirectMinimizer::descend(KohnSham<S>&, Orbitals<S>&, const Watcher<S>&);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
