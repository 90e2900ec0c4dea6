#include "orthowave/ground_state/detail/solver.hpp"

#include <algorithm>
#include <cmath>

#include "orthowave/ground_state/detail/findings.hpp"
#include "orthowave/ground_state/detail/guess.hpp"
#include "orthowave/ground_state/detail/noise.hpp"
#include "orthowave/ground_state/detail/orbital_manifold.hpp"
#include "orthowave/ground_state/detail/spare_bands.hpp"
#include "orthowave/ground_state/detail/start.hpp"
#include "orthowave/ground_state/detail/summary.hpp"
#include "orthowave/parallel/machine.hpp"

namespace orthowave::detail {
namespace {

/// Below this gap, in hartree, AFBB does better by following the empty levels.
constexpr double narrow_gap = 0.03;
/// Below this residual the potential is good enough to place the spare bands.
constexpr double rough_residual = 0.03;

BasisSettings with_reduced_kpoints(BasisSettings basis) {
  basis.kpoints = reduce_by_time_reversal(basis.kpoints);
  return basis;
}

}  // namespace

Solver::Solver(const Calculation& calculation, const SolverOptions& options, const Context& context,
               const Plan& sizes, Journal& journal)
    : calculation_(calculation),
      options_(options),
      context_(context),
      journal_(journal),
      filling_(calculation),
      system_(calculation.structure, calculation.pseudopotentials, calculation.model,
              with_reduced_kpoints(calculation.basis), filling_.spins(), context.ranks),
      direct_(options.method == Method::afbb_paper),
      empty_(system_.blocks, options.seed) {
  outline_.method = options.method;
  outline_.notes = sizes.notes;
  outline_.structure = calculation.structure;
  outline_.ecut = calculation.basis.ecut;
  outline_.grid = sizes.grid;
  outline_.plane_waves = sizes.plane_waves;
  outline_.real_orbitals = sizes.real_orbitals;
  outline_.electrons = sizes.electrons;
  if (options.method == Method::scf) {
    const bool from_atoms = !context.guess && options.start == Start::atomic;
    scf_.emplace(system_, filling_, options,
                 from_atoms ? atomic_density(system_, filling_) : SpinField());
  }
  journal_.book(&Timings::setup);
}

GroundState Solver::run() {
  const bool was_complex = context_.guess && !context_.guess->real_orbitals;
  const bool real =
      outline_.real_orbitals && (options_.orbitals == OrbitalField::real || !was_complex);
  return real ? begin<double>() : begin<Complex>();
}

template <class Wide>
GroundState Solver::begin() {
  const GroundState* guess = context_.guess;
  if (!guess) return stage<SingleOf<Wide>>({});
  if (wants_gap() && guess->gap.value_or(narrow_gap) < narrow_gap) direct_.expect_no_gap(empty_);
  // Single precision, noise or new spare bands would only spoil a guess that is good already.
  const bool may_lie_lower =
      is_complex<Wide> && guess->real_orbitals && guess->gap.value_or(0) <= 0;
  if (guess->residual < 1e-4 && !may_lie_lower &&
      is_same_problem(*guess, system_, filling_, calculation_.basis.ecut)) {
    last_check_ = 0;
    return stage(carry_over<Wide>(*guess, system_, filling_, calculation_));
  }
  auto point = carry_over<SingleOf<Wide>>(*guess, system_, filling_, calculation_);
  system_.blocks.for_each([&](Index b) {
    add_noise<SingleOf<Wide>>(system_.blocks[b], options_.seed, symmetry_breaking_noise,
                              point.x[b]);
  });
  return stage(std::move(point));
}

template <class Scalar>
GroundState Solver::stage(Orbitals<Scalar> point) {
  Pause reason = Pause::stalled;
  {  // `energy` gives up its memory before the next stage
    KohnSham<Scalar> energy(system_, filling_);
    if (point.x.empty()) point = start(energy);
    if (!is_single<Scalar> || options_.method != Method::afbb_paper)
      reason = converge(energy, point);
    if constexpr (!is_single<Scalar>) {
      if (reason != Pause::go_complex)
        return finish(energy, point, static_cast<Termination>(reason));
    }
  }
  if (outline_.plane_waves * filling_.orbitals.front() > 1'000'000) release_freed_memory();
  if (reason != Pause::go_complex)
    return stage(convert<DoubleOf<Scalar>>(system_.blocks, std::move(point)));

  outline_.notes.emplace_back(
      "a filled level lay above an empty one, so the orbitals became complex");
  auto turned = convert<std::complex<float>>(system_.blocks, std::move(point));
  empty_.mix_into(system_.blocks, turned);
  return stage(std::move(turned));
}

template <class Scalar>
Orbitals<Scalar> Solver::start(KohnSham<Scalar>& energy) {
  const Blocks& blocks = system_.blocks;
  energy.hamiltonian().set_density(atomic_density(system_, filling_));
  Orbitals<Scalar> point{BlockMatrices<Scalar>(blocks.size()),
                         BlockMatrices<Scalar>(filling_.smeared() ? blocks.size() : 0)};
  blocks.for_each([&](Index b) {
    const Index count = filling_.orbitals[blocks[b].spin];
    // One vector more is a first guess at the lowest empty level.
    const Index spare = wants_gap() && 2 * count + 2 < std::ssize(blocks[b].waves->miller) ? 1 : 0;
    RitzVectors<Scalar> ritz = starting_vectors(system_, energy.hamiltonian(), b, count + spare,
                                                options_.start, options_.seed);
    empty_.suggest(b, convert<Complex, Scalar>(*blocks[b].waves, ritz.x.rightCols(spare)));
    point.x[b] = std::move(ritz.x);
    point.x[b].conservativeResize(Eigen::NoChange, count);
    if (filling_.smeared()) point.levels[b] = diagonal_matrix<Scalar>(ritz.values);
  });
  journal_.count(1);
  journal_.book(&Timings::start);
  return point;
}

template <class Scalar>
Solver::Pause Solver::converge(KohnSham<Scalar>& energy, Orbitals<Scalar>& point) {
  Pause reason = descend(energy, point);
  for (; reason == Pause::spare_bands || reason == Pause::no_gap; reason = descend(energy, point)) {
    if (reason == Pause::no_gap) {
      diagonalize(energy, point);
    } else {
      last_check_ = journal_.iterations();
      journal_.count(renew_spare_bands(energy, point, most_bands(), options_.seed));
    }
  }

  const bool converged = reason == Pause::converged;
  const bool last_stage = !is_single<Scalar> && reason != Pause::go_complex;
  if (wants_gap() && !gap_is_final_ && !interrupted_ && (converged || last_stage)) {
    if (check_gap(energy, point) == Pause::go_complex && converged) return Pause::go_complex;
    gap_is_final_ = outline_.gap > 10 * energy.residual();
  }
  return reason;
}

template <class Scalar>
Solver::Pause Solver::descend(KohnSham<Scalar>& energy, Orbitals<Scalar>& point) {
  std::optional<Pause> pause;
  const Watcher<Scalar> watch = [&](const Orbitals<Scalar>& at, double evaluations, bool moved) {
    journal_.count(evaluations);
    report(energy, at, moved);
    pause = review(energy, at);
    return !pause;
  };
  if (scf_) {
    OrbitalManifold<Scalar>(energy).project(point);
    scf_->descend(energy, point, watch);
  } else {
    direct_.descend(energy, point, watch);
  }
  journal_.book(&Timings::iterations);
  return pause.value_or(Pause::stalled);
}

template <class Scalar>
void Solver::report(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point, bool moved) {
  const Request request = journal_.record(energy.energy().total(), energy.residual(), moved);
  interrupted_ |= request == Request::stop;
  if (request != Request::checkpoint || !context_.on_checkpoint) return;
  GroundState snapshot = outline_;
  summarize(energy, point, nullptr, snapshot);
  journal_.describe(snapshot);
  context_.on_checkpoint(snapshot);
}

template <class Scalar>
std::optional<Solver::Pause> Solver::review(KohnSham<Scalar>& energy,
                                            const Orbitals<Scalar>& point) {
  // Single precision stops above its rounding errors, and else just below the tolerance, so that
  // one evaluation in double may be enough.
  const double floor =
      (scf_ ? 1.5e-5 : 1.5e-6) * std::sqrt(filling_.electrons() / filling_.capacity);
  const double target =
      is_single<Scalar> ? std::max(0.9 * options_.tolerance, floor) : options_.tolerance;
  const double residual = energy.residual();
  const int iterations = journal_.iterations();

  if (filling_.smeared() && !interrupted_ && residual <= std::max(target, rough_residual)) {
    const bool lacking =
        energy.occupations().highest_band > negligible_occupation && !calculation_.electrons.bands;
    const bool due = iterations > last_check_ + (scf_ ? 0 : 5);
    if (last_check_ < 0 || (lacking && due && most_columns(system_.blocks, point) < most_bands()))
      return Pause::spare_bands;
  }
  if (residual <= target) return Pause::converged;
  if (interrupted_) return Pause::interrupted;
  if (iterations >= options_.max_iterations.value_or(scf_ ? 200 : 3000))
    return Pause::iteration_limit;

  // With a gap, AFBB would be nearly done by now.
  const bool overdue =
      iterations >= last_check_ + (direct_.expects_gap() ? 25 : 50) && residual > 30 * target;
  const bool may_change = direct_.expects_gap() || !is_complex<Scalar>;
  if (wants_gap() && options_.method == Method::afbb && overdue && may_change)
    return check_gap(energy, point);
  return std::nullopt;
}

template <class Scalar>
std::optional<Solver::Pause> Solver::check_gap(KohnSham<Scalar>& energy,
                                               const Orbitals<Scalar>& point) {
  journal_.book(&Timings::iterations);
  const double gap = context_.ranks.broadcast(empty_.find_gap(energy, point));
  journal_.count(empty_.evaluations());
  journal_.book(&Timings::properties);
  last_check_ = journal_.iterations();
  outline_.gap = std::isfinite(gap) ? std::optional(gap) : std::nullopt;

  const bool is_news = gap < narrow_gap && direct_.expects_gap();
  if (is_news) direct_.expect_no_gap(empty_);
  // An imaginary change of real orbitals alters the density only at second order. So a real minimum
  // is a complex one too, exactly when no empty level lies below a filled one.
  if (!is_complex<Scalar> && options_.orbitals == OrbitalField::automatic &&
      gap < -options_.tolerance) {
    return Pause::go_complex;
  }
  return is_news ? std::optional(Pause::no_gap) : std::nullopt;
}

template <class Scalar>
GroundState Solver::finish(KohnSham<Scalar>& energy, Orbitals<Scalar>& point, Termination status) {
  GroundState state = std::move(outline_);
  state.status = status;
  state.feasibility = OrbitalManifold<Scalar>(energy).feasibility(point);

  const std::optional<int> bands = calculation_.electrons.bands;
  const bool with_empty = bands && !filling_.smeared() && !interrupted_;
  if (with_empty) {
    if (!empty_.find(energy, point, *bands, std::max(options_.tolerance, 1e-5))) {
      state.notes.emplace_back("warning: the empty levels did not converge");
    }
    journal_.count(empty_.evaluations());
  }
  summarize(energy, point, with_empty ? &empty_ : nullptr, state);

  if (filling_.smeared()) diagonalize(energy, point);
  const BlockValues& electrons = energy.occupations().electrons;
  if (options_.forces)
    state.forces = energy.hamiltonian().forces(point.x, electrons, state.density);
  if (options_.stress)
    state.stress = energy.hamiltonian().stress(point.x, electrons, state.density);
  add_findings(system_, calculation_.model.boundary, energy.occupations().highest_band, state);
  journal_.book(&Timings::properties);
  journal_.describe(state);
  return state;
}

}  // namespace orthowave::detail
