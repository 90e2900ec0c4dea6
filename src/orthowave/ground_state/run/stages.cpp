// Measurements and descents.
#include "orthowave/ground_state/run/stages.hpp"

#include "orthowave/ground_state/levels/degenerate_levels.hpp"
#include "orthowave/ground_state/objective/orbital_manifold.hpp"
#include "orthowave/ground_state/objective/smearing.hpp"
#include "orthowave/ground_state/objective/stored_parts.hpp"
#include "orthowave/ground_state/run/findings.hpp"
#include "orthowave/ground_state/run/watches.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

constexpr int default_scf_steps = 200;
constexpr int default_afbb_iterations = 3000;

}  // namespace

template <class Scalar>
Finding Stages::perform(const Rung& rung, Bench<Scalar>& bench) {
  const Stage& stage = rung.stage;
  set_up(stage, bench);
  KohnSham<Scalar>& energy = *bench.energy;
  Finding found =
      stage.kind == Stage::Kind::measure ? measure(stage, bench) : solve(rung, energy, bench.point);
  const bool converged = status_ == Termination::converged;
  if (found.is_final && !interrupted_ && stage.gain == 1 && (converged || stage.can_finish())) {
    const bool is_exact = converged && !stage.is_cheap;
    gap_.conclude(energy, bench.point, is_exact, stage.can_finish());
    found.needs_complex = !is_complex_ && is_exact && gap_.is_inverted();
  }
  found.residual = energy.residual();
  found.is_stopped = interrupted_ || status_ == Termination::iteration_limit;
  found.is_hard |= gap_.is_narrow() || stuck_at_;
  return found;
}

template <class Scalar>
Finding Stages::measure(const Stage& stage, Bench<Scalar>& bench) {
  KohnSham<Scalar>& energy = *bench.energy;
  do {
    OrbitalManifold<Scalar>(energy).project(bench.point);
    energy.measure(bench.point, &bench.gradient);
    journal_.count(1);
    report(energy, bench.point, false);
    journal_.book(&Timings::iterations);
    status_ = verdict(energy.residual(), stage.target);
  } while (stage.can_finish() && status_ == Termination::converged && polish(energy, bench.point));
  if (!stage.can_finish()) return {};
  const bool lacks_bands = !interrupted_ && spare_bands_.are_due(energy, bench.point, stage.target);
  return {.is_final = status_ && !(lacks_bands && status_ == Termination::converged),
          .is_hard = lacks_bands};
}

template <class Scalar>
Finding Stages::solve(const Rung& rung, KohnSham<Scalar>& energy, Orbitals<Scalar>& point) {
  const Stage& stage = rung.stage;
  for (Pause pause; (pause = descend(stage, energy, point)) != Pause::none;) {
    direct_.forget();
    if (pause == Pause::for_scf && !stage.can_finish()) return {};
    if (pause == Pause::for_scf) scf_.emplace(system_, plan_.filling, options_);
    // A cheap model's gap is too rough to call for complex orbitals.
    if (pause == Pause::for_gap && stage.kind != Stage::Kind::plain) return {};
    if (pause == Pause::for_gap && !is_complex_ && gap_.is_inverted())
      return {.needs_complex = true};
    energy.to_natural_frame(point);
    if (pause == Pause::for_bands) renew_bands(energy, point);
  }
  // The levels are worth polishing once the next measurement may be the last.
  const bool is_late = stage.can_finish() || rung.then->can_finish();
  if (is_late && stage.gain == 1 && status_ != Termination::iteration_limit &&
      polish(energy, point) && stage.can_finish())
    return solve(rung, energy, point);
  return {.is_final = true};
}

template <class Scalar>
auto Stages::descend(const Stage& stage, KohnSham<Scalar>& energy, Orbitals<Scalar>& point)
    -> Pause {
  Pause pause = Pause::none;
  if (stuck_at_ && !scf_) return Pause::for_scf;
  ProgressWatch progress(is_single<Scalar> ? ladder_.single_floor : 0);
  const bool may_stray =
      stage.is_cheap && stage.kind == Stage::Kind::corrected && filling_.smeared();
  const auto may_stick = [&] {
    constexpr double rounding_level = 1e-10;
    return !is_monotonic(plan_.filling.smearing) && !scf_ && !ladder_.as_published &&
           energy.residual() > rounding_level;
  };
  const bool has_true_levels = stage.gain == 1;  // an amplified model has only the true step
  status_.reset();
  const Watcher<Scalar> watch = [&](const Orbitals<Scalar>& at, double evaluations, bool moved) {
    journal_.count(evaluations);
    report(energy, at, moved);
    if (!interrupted_ && has_true_levels && spare_bands_.are_due(energy, at, stage.target)) {
      pause = Pause::for_bands;
      return false;
    }
    status_ = verdict(energy.residual() / stage.gain, stage.target);
    progress.see(energy.residual());
    if (!status_ && (progress.sees_only_noise() || (may_stray && progress.has_strayed())))
      status_ = Termination::stalled;
    if (!status_ && progress.is_stuck() && may_stick()) pause = Pause::for_scf;
    if (!status_ && has_true_levels && gap_.interrupts(energy, at, stage.target))
      pause = Pause::for_gap;
    return pause == Pause::none && !status_;
  };
  if (scf_) {
    OrbitalManifold<Scalar>(energy).project(point);
    scf_->descend(energy, point, stage.gain * stage.target, watch);
  } else {
    direct_.descend(energy, point, gap_.is_narrow() ? &gap_.empty_levels() : nullptr,
                    stage.gain > 1, watch);
  }
  journal_.book(&Timings::iterations);
  filling_.smearing = plan_.filling.smearing;
  filling_.width = plan_.filling.width;
  if (pause == Pause::none && !status_) {
    status_ = Termination::stalled;
    if (stage.can_finish() && may_stick()) pause = Pause::for_scf;
  }
  if (pause == Pause::for_scf) {
    stuck_at_ = journal_.iterations();
    state_.notes.push_back(
        fmt::format("with this smearing the solution is no minimum, and AFBB was stuck: SCF took "
                    "over after {} iterations",
                    *stuck_at_));
  }
  return pause;
}

template <class Scalar>
void Stages::renew_bands(KohnSham<Scalar>& energy, Orbitals<Scalar>& point) {
  const bool is_first = !spare_bands_.are_placed();
  spare_bands_.renew(energy, point);
  if (is_first && plan_.reduction.all_kpoints.size() == 1)
    split_open_levels(energy, options_.seed, 0.1 * filling_.width, point);
}

template <class Scalar>
bool Stages::polish(KohnSham<Scalar>& energy, Orbitals<Scalar>& point) {
  if (interrupted_ || !spare_bands_.need_polish()) return false;
  direct_.forget();
  energy.to_natural_frame(point);
  if (!spare_bands_.polish(energy, point))
    state_.notes.push_back(warning("the empty levels did not converge"));
  return true;
}

template <class Scalar>
void Stages::report(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point, bool moved) {
  const Request request = journal_.record(amplifier_.energy_of(energy.energy().total()),
                                          amplifier_.residual_of(energy.residual()), moved);
  interrupted_ |= request == Request::stop;
  if (request != Request::checkpoint || !context_.on_checkpoint) return;
  GroundState snapshot = state_;
  snapshot.gap = gap_.gap();
  summarize(energy, point, nullptr, snapshot);
  store(system_.from_grid_of(energy.system(), energy.densities()), snapshot);
  StoredBlocks<Scalar> x = blocks().new_matrices<Scalar>();
  blocks().for_each([&](Index b) {
    x[b] = energy.algebra().product(point.x[b], energy.natural_frame(b).vectors);
  });
  attach(std::move(x), nullptr, snapshot);
  add_moments(snapshot);
  journal_.describe(snapshot);
  context_.on_checkpoint(snapshot);
}

std::optional<Termination> Stages::verdict(double residual, double target) const {
  if (residual <= target) return Termination::converged;
  if (interrupted_) return Termination::interrupted;
  const int limit = options_.max_iterations.value_or(options_.method == Method::scf || stuck_at_
                                                         ? stuck_at_.value_or(0) + default_scf_steps
                                                         : default_afbb_iterations);
  if (journal_.iterations() >= limit) return Termination::iteration_limit;
  return std::nullopt;
}

#define INSTANTIATE(S) template Finding Stages::perform(const Rung&, Bench<S>&);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
