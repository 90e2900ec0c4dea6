#include "orthowave/ground_state/direct/direct.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "orthowave/ground_state/direct/direct_preconditioner.hpp"
#include "orthowave/ground_state/direct/lean_manifold.hpp"
#include "orthowave/ground_state/objective/smearing.hpp"
#include "orthowave/stiefel/detail/afbb.hpp"

namespace orthowave::detail {
namespace {

/// Above this residual a long metal's occupations change so much in a step that old secant pairs
/// would set its charge sloshing. Open shells hold the charge, and then the pairs pay.
constexpr double sloshing_residual = 0.01;

/// Of the rank that holds the most.
template <class Scalar>
double numbers_of(const Blocks& blocks, const Orbitals<Scalar>& point) {
  double count = 0;
  for (Index b = 0; b < blocks.size(); ++b)
    count += static_cast<double>(blocks[b].waves->orbital_rows() * point.x.cols(b));
  return blocks.world().max(is_complex<Scalar> ? 2 * count : count);
}

}  // namespace

template <class Scalar>
void DirectMinimizer::descend(KohnSham<Scalar>& energy, Orbitals<Scalar>& point, EmptyLevels* empty,
                              bool is_amplified, const Watcher<Scalar>& watch) {
  // The watcher applies the residual test and the iteration limit. Perdew and Zunger's LDA jumps at
  // r_s = 1, which makes the energy jump by some 1e-7 whenever a grid point crosses that density.
  stiefel::Options options{.tolerance = 0,
                           .max_iterations = std::numeric_limits<int>::max(),
                           .max_backtracks = 12,
                           .value_noise = 1e-6};
  // Where the occupation is negative, or rises with the energy, the solution is a saddle point of
  // the free energy. Steps that change it little are judged by the gradients.
  if (!is_monotonic(energy.filling().smearing)) options.value_noise = 1e-2;
  stiefel::Hooks<Orbitals<Scalar>> hooks;
  const VirtualOrbitals<Scalar>* virtuals = nullptr;
  if constexpr (is_single<Scalar>) virtuals = &std::get<VirtualOrbitals<Scalar>>(virtuals_);
  DirectPreconditioner<Scalar> preconditioner(energy, as_published_ ? nullptr : empty, virtuals);
  const Conditioning conditioning = empty                        ? Conditioning::gapless
                                    : energy.filling().smeared() ? Conditioning::smeared
                                                                 : Conditioning::gapped;
  auto pairs = stiefel::detail::Pairs::as_taken;
  if (as_published_) {
    options.stopping = stiefel::Stopping::paper;
  } else {
    options.step_rule = stiefel::StepRule::lbfgs;
    options.memory = budget_.pairs(numbers_of(energy.blocks(), point), conditioning, is_amplified);
    if (conditioning == Conditioning::gapped) pairs = stiefel::detail::Pairs::conjugate;
    options.initial_step = step_;
    options.search = stiefel::Search::zhang_hager;
    // Single precision hands over as soon as its rounding errors show.
    options.max_stalled_iterations = is_single<Scalar> ? std::max(6, 3 * options.memory / 2) : 100;
    hooks.preconditioner = [&](const auto& at, const auto& in, auto& out) {
      preconditioner(at, in, out);
    };
  }
  double counted = 0;
  hooks.callback = [&](const stiefel::Progress& now, const auto& at, const auto& /*gradient*/) {
    if (!watch(at, now.evaluations - std::exchange(counted, now.evaluations), now.iterations > 0))
      return false;
    counted -= preconditioner.follow(at, now.iterations);
    return true;
  };

  const double rough = preconditioner.may_slosh() ? sloshing_residual : HUGE_VAL;
  Memory<Scalar> memory;
  if constexpr (is_single<Scalar>) memory = std::move(std::get<Memory<Scalar>>(memories_));
  forget();
  while (std::ssize(memory.pairs) > options.memory) memory.pairs.pop_front();
  if (!memory.pairs.empty()) options.initial_step = memory.curvature_step;
  const auto minimize_on = [&]<class M>(M manifold) {
    stiefel::detail::Oracle oracle(manifold);
    stiefel::detail::Afbb afbb(oracle, options, hooks, pairs);
    if constexpr (stiefel::LeanManifold<M>) afbb.exchange(memory);
    auto result = oracle.serve(afbb.run(std::move(point)), energy);
    if constexpr (stiefel::LeanManifold<M>) afbb.exchange(memory);
    return result;
  };
  const auto result_of = [&] {
    if constexpr (!is_single<Scalar>) {
      if (as_published_) return minimize_on(OrbitalManifold<Scalar>(energy));
    }
    return minimize_on(LeanManifold<Scalar>(energy, rough, Budget::pair_bits(conditioning)));
  };
  auto result = result_of();
  point = std::move(result.x);
  if (result.iterations > 0) step_ = std::clamp(result.curvature_step, 0.05, 2.0);
  if (result.status == stiefel::Status::stopped) {
    if constexpr (is_single<Scalar>) std::get<Memory<Scalar>>(memories_) = std::move(memory);
    return;
  }

  energy.measure(point);
  watch(point, result.evaluations - counted + 1, false);
}

#define INSTANTIATE(S)                                                                   \
  template void DirectMinimizer::descend(KohnSham<S>&, Orbitals<S>&, EmptyLevels*, bool, \
                                         const Watcher<S>&);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
