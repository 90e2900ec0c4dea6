#include "orthowave/ground_state/run/run.hpp"

#include <algorithm>

#include "orthowave/ground_state/objective/orbital_manifold.hpp"
#include "orthowave/ground_state/run/findings.hpp"
#include "orthowave/ground_state/run/moments.hpp"
#include "orthowave/ground_state/run/summary.hpp"
#include "orthowave/ground_state/start/guess.hpp"
#include "orthowave/ground_state/start/noise.hpp"
#include "orthowave/ground_state/start/start.hpp"

namespace orthowave::detail {
namespace {

constexpr int default_scf_steps = 200;
constexpr int default_afbb_iterations = 3000;

/// A guess for the same problem with a residual below this goes straight to the last stage.
constexpr double finished_residual = 1e-4;

/// Empty levels err by the square of their residual, so they need none below this.
constexpr double empty_level_residual = 1e-5;

bool needs_complex_start(const RunPlan& plan, const GroundState* guess) {
  if (!plan.sizes.real_orbitals) return true;
  return guess && !guess->real_orbitals && plan.options.orbitals != OrbitalField::real;
}

bool is_finished(const GroundState& guess, const RunPlan& plan, const System& system,
                 bool is_complex) {
  if (plan.unstrained) return false;
  const bool may_lie_lower = is_complex && guess.real_orbitals && guess.gap.value_or(0) <= 0;
  return guess.residual < finished_residual && !may_lie_lower &&
         is_same_problem(guess, system, plan.filling, plan.calculation.basis.ecut);
}

}  // namespace

Run::Run(const RunPlan& plan, const Context& context)
    : plan_(plan),
      options_(plan.options),
      context_(context),
      journal_(context),
      system_(plan.calculation.structure, plan.calculation.pseudopotentials, plan.calculation.model,
              plan.calculation.basis, plan.filling.spins(), context.ranks,
              {plan.reduction.operations, plan.unstrained}),
      ladder_(plan, system_),
      is_complex_(needs_complex_start(plan, context.guess)),
      has_finished_guess_(context.guess && is_finished(*context.guess, plan, system_, is_complex_)),
      state_(outline_of(plan)),
      direct_(options_.method == Method::afbb_paper),
      gap_(plan, system_.blocks, context.guess, journal_),
      spare_bands_(plan, has_finished_guess_, journal_) {
  ladder_.begin(has_finished_guess_ ? Ladder::Start::from_result
                : context.guess     ? Ladder::Start::from_guess
                                    : Ladder::Start::afresh);
  journal_.book(&Timings::setup);
}

template <class Scalar>
bool Run::perform_next_stage(Orbitals<Scalar>& point) {
  Stage stage = ladder_.take();
  const bool is_measure = stage.kind == Stage::Kind::measure;
  if (options_.method == Method::scf && !is_measure) prepare_scf(stage, point.x.empty());
  KohnSham<Scalar> energy(*stage.system, plan_.filling);
  if constexpr (!is_single<Scalar>) amplifier_.restore(energy, point);
  if constexpr (is_single<Scalar>) {
    if (stage.kind == Stage::Kind::corrected) amplifier_.correct(energy);
  }
  if (point.x.empty()) point = first_orbitals(energy);
  if constexpr (detail::is_complex<Scalar>)
    gap_.leave_real_orbitals(energy.blocks(), point, state_.notes);

  std::optional<Termination> status =
      is_measure ? measure(stage, energy, point) : solve(stage, energy, point);
  if (energy.will_repeat()) {  // the next stage goes on with the same model
    stage = ladder_.take();
    if (options_.method == Method::scf) prepare_scf(stage, false);
    status = solve(stage, energy, point);
  }
  if (!status) return false;
  const bool converged = status == Termination::converged;
  if (!interrupted_ && stage.gain == 1 && (converged || stage.can_finish()))
    gap_.conclude(energy, point, converged && stage.system == &system_, stage.can_finish());

  if (gap_.calls_for_complex()) {
    become_complex();
  } else if (stage.can_finish()) {
    if constexpr (!is_single<Scalar>) finish(energy, point, *status);
    return true;
  } else if (interrupted_ || status == Termination::iteration_limit) {
    ladder_.wind_up();
  } else if (gap_.is_narrow() && stage.gain == 1 && stage.kind != Stage::Kind::plain) {
    ladder_.give_up_cheap_model();
  }
  return false;
}

void Run::become_complex() {
  is_complex_ = true;
  direct_.forget();
  ladder_.give_up_cheap_model();
}

void Run::prepare_scf(const Stage& stage, bool is_first) {
  if (scf_ && &scf_->system() == stage.system) {
    if (stage.kind == Stage::Kind::corrected) scf_->begin_anew();
    return;
  }
  const bool from_atoms = is_first && !context_.guess && options_.start == Start::atomic;
  scf_.emplace(*stage.system, plan_.filling, options_);
  if (from_atoms)
    scf_->begin_with(atomic_density(*stage.system, plan_.filling),
                     atomic_occupancies(*stage.system, plan_.filling));
}

template <class Scalar>
std::optional<Termination> Run::measure(const Stage& stage, KohnSham<Scalar>& energy,
                                        Orbitals<Scalar>& point) {
  Orbitals<Scalar> gradient;
  std::optional<Termination> status;
  do {
    OrbitalManifold<Scalar>(energy).project(point);
    energy(point, gradient);
    journal_.count(1);
    report(energy, point, false);
    journal_.book(&Timings::iterations);
    status = verdict(energy.residual(), stage.target);
  } while (stage.can_finish() && status == Termination::converged && polish(energy, point));

  const bool lacks_bands =
      stage.can_finish() && !interrupted_ && spare_bands_.are_due(energy, point, stage.target);
  if (status && stage.can_finish() && !(lacks_bands && status == Termination::converged))
    return status;
  if (status && status != Termination::converged) {
    ladder_.wind_up();
  } else if (lacks_bands || gap_.is_narrow()) {
    ladder_.give_up_cheap_model(energy.residual());
  } else {
    ladder_.go_on_from(energy.residual(), stage.precision);
  }
  const Stage& next = ladder_.next();
  if (next.kind == Stage::Kind::corrected) {
    amplifier_.prepare(energy, point, std::move(gradient), next.gain);
    return std::nullopt;
  }
  scf_.reset();
  if (next.kind == Stage::Kind::plain && next.precision == stage.precision) {
    energy.repeat(std::move(gradient));
    journal_.count(-1);  // which the descent will count again
  }
  return std::nullopt;
}

template <class Scalar>
std::optional<Termination> Run::solve(const Stage& stage, KohnSham<Scalar>& energy,
                                      Orbitals<Scalar>& point) {
  std::optional<Termination> status;
  while (!(status = descend(stage, energy, point))) {
    direct_.forget();
    if (gap_.is_narrow() && stage.kind != Stage::Kind::plain) {
      gap_.withdraw_call();
      ladder_.give_up_cheap_model();
      return std::nullopt;
    }
    if (gap_.calls_for_complex()) {
      become_complex();
      return std::nullopt;
    }
    energy.to_natural_frame(point);
    if (plan_.filling.smeared()) spare_bands_.renew(energy, point);
  }
  // The levels are worth polishing once the next measurement may be the last.
  const bool is_late = stage.can_finish() || ladder_.next().can_finish();
  if (is_late && stage.gain == 1 && status != Termination::iteration_limit &&
      polish(energy, point) && stage.can_finish())
    return solve(stage, energy, point);
  return status;
}

template <class Scalar>
bool Run::polish(KohnSham<Scalar>& energy, Orbitals<Scalar>& point) {
  if (interrupted_ || !spare_bands_.need_polish()) return false;
  direct_.forget();
  energy.to_natural_frame(point);
  if (!spare_bands_.polish(energy, point))
    state_.notes.emplace_back("warning: the empty levels did not converge");
  return true;
}

template <class Scalar>
Orbitals<Scalar> Run::first_orbitals(KohnSham<Scalar>& energy) {
  const Blocks& blocks = energy.blocks();
  const Filling& filling = plan_.filling;
  energy.hamiltonian().check_overlap();
  if (context_.guess) {
    auto point = carry_over<Scalar>(*context_.guess, energy.system(), filling, plan_.calculation);
    for (Index b = 0; b < blocks.size() && !has_finished_guess_; ++b)
      add_noise<Scalar>(blocks[b], options_.seed, symmetry_breaking_noise, point.x[b]);
    return point;
  }

  energy.hamiltonian().set_density(atomic_density(energy.system(), filling),
                                   atomic_occupancies(energy.system(), filling));
  Orbitals<Scalar> point{BlockMatrices<Scalar>(blocks.size()),
                         BlockMatrices<Scalar>(filling.smeared() ? blocks.size() : 0)};
  const bool keeps_virtuals = options_.method == Method::afbb && !filling.smeared();
  std::vector<VirtualOrbitals<Scalar>> virtuals(keeps_virtuals ? blocks.size() : 0);
  blocks.for_each([&](Index b) {
    const PlaneWaves& waves = *blocks[b].waves;
    const Index count = filling.orbitals[blocks[b].spin];
    // One vector more is a first guess at the lowest empty level.
    const Index spare = gap_.is_on() && 2 * count + 2 < std::ssize(waves.miller) ? 1 : 0;
    RitzVectors<Scalar> ritz =
        starting_vectors(energy.system(), energy.hamiltonian(), b, count + spare, options_.start,
                         options_.seed, keeps_virtuals ? count : 0);
    gap_.levels().suggest(b, convert<Complex, Scalar>(waves, ritz.x.middleCols(count, spare)));
    if (const Index beyond = ritz.x.cols() - count; keeps_virtuals && count > 0)
      virtuals[b] = {ritz.x.rightCols(beyond), ritz.values.tail(beyond) - ritz.values[count - 1]};
    point.x[b] = std::move(ritz.x);
    point.x[b].conservativeResize(Eigen::NoChange, count);
    if (filling.smeared()) point.levels[b] = diagonal_matrix<Scalar>(ritz.values);
  });
  direct_.adopt(std::move(virtuals));
  journal_.count(1);
  journal_.book(&Timings::start);
  return point;
}

template <class Scalar>
std::optional<Termination> Run::descend(const Stage& stage, KohnSham<Scalar>& energy,
                                        Orbitals<Scalar>& point) {
  std::optional<Termination> status;
  bool paused = false;
  NoiseWatch noise(is_single<Scalar> ? ladder_.single_floor() : 0);
  const Watcher<Scalar> watch = [&](const Orbitals<Scalar>& at, double evaluations, bool moved) {
    journal_.count(evaluations);
    report(energy, at, moved);
    // An amplified model has the true problem's step, but not its levels.
    const bool has_true_levels = stage.gain == 1;
    paused = !interrupted_ && has_true_levels && spare_bands_.are_due(energy, at, stage.target);
    if (!paused) status = verdict(energy.residual() / stage.gain, stage.target);
    if (!paused && !status && noise.sees_only_noise(energy.residual()))
      status = Termination::stalled;
    if (!paused && !status && has_true_levels) paused = gap_.interrupts(energy, at, stage.target);
    return !paused && !status;
  };
  if (scf_) {
    OrbitalManifold<Scalar>(energy).project(point);
    scf_->descend(energy, point, stage.gain * stage.target, watch);
  } else {
    direct_.descend(energy, point, gap_.is_narrow() ? &gap_.levels() : nullptr, watch);
  }
  journal_.book(&Timings::iterations);
  if (paused) return std::nullopt;
  return status.value_or(Termination::stalled);
}

template <class Scalar>
void Run::report(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point, bool moved) {
  const Request request = journal_.record(amplifier_.energy_of(energy.energy().total()),
                                          amplifier_.residual_of(energy.residual()), moved);
  interrupted_ |= request == Request::stop;
  if (request != Request::checkpoint || !context_.on_checkpoint) return;
  GroundState snapshot = state_;
  snapshot.gap = gap_.gap();
  summarize(energy, point, nullptr, snapshot);
  if (&energy.system() != &system_) {
    const FieldBasis& small = energy.system().fields;
    const auto onto_full_grid = LaneTransform<double>::make(system_.grid.shape, small.miller());
    snapshot.density.resize(system_.grid.size(), Eigen::NoChange);
    for (Index spin = 0; spin < snapshot.density.cols(); ++spin) {
      const Components components = small.analyze(energy.density().col(spin));
      onto_full_grid->to_field(components.data(), -components[0].real(), false,
                               &snapshot.density(0, spin));
    }
  }
  journal_.describe(snapshot);
  context_.on_checkpoint(snapshot);
}

std::optional<Termination> Run::verdict(double residual, double target) const {
  if (residual <= target) return Termination::converged;
  if (interrupted_) return Termination::interrupted;
  const int limit = options_.max_iterations.value_or(
      options_.method == Method::scf ? default_scf_steps : default_afbb_iterations);
  if (journal_.iterations() >= limit) return Termination::iteration_limit;
  return std::nullopt;
}

template <class Scalar>
void Run::finish(KohnSham<Scalar>& energy, Orbitals<Scalar>& point, Termination status) {
  direct_.forget();
  state_.status = status;
  state_.gap = gap_.gap();
  state_.feasibility = OrbitalManifold<Scalar>(energy).feasibility(point);

  const std::optional<int> bands = plan_.calculation.electrons.bands;
  EmptyLevels* empty =
      bands && !plan_.filling.smeared() && !interrupted_ ? &gap_.levels() : nullptr;
  if (empty) {
    if (!empty->find(energy, point, *bands, std::max(options_.tolerance, empty_level_residual)))
      state_.notes.emplace_back("warning: the empty levels did not converge");
    journal_.count(empty->evaluations());
  }
  summarize(energy, point, empty, state_);

  if (plan_.filling.smeared()) energy.to_natural_frame(point);
  const BlockValues& electrons = energy.occupations().electrons;
  const Hamiltonian<Scalar>& hamiltonian = energy.hamiltonian();
  BlockMatrices<Scalar> levels;
  for (Index b = 0; b < energy.blocks().size(); ++b) levels.push_back(energy.state(b).projected);
  if (options_.forces)
    state_.forces = hamiltonian.forces(point.x, electrons, state_.density, levels);
  if (options_.stress)
    state_.stress = hamiltonian.stress(point.x, electrons, state_.density, levels);
  add_moments(state_);
  journal_.describe(state_);
  add_findings(system_, plan_.filling.smearing, energy.occupations().highest_band, state_);
  journal_.book(&Timings::properties);
  journal_.describe(state_);
}

#define INSTANTIATE(S) template bool Run::perform_next_stage(Orbitals<S>&);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
