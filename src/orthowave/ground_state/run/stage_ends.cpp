// The first orbitals of a run, what one stage hands to the next, and the result.
#include "orthowave/ground_state/levels/lobpcg.hpp"
#include "orthowave/ground_state/objective/orbital_manifold.hpp"
#include "orthowave/ground_state/objective/smearing.hpp"
#include "orthowave/ground_state/objective/stored_parts.hpp"
#include "orthowave/ground_state/run/findings.hpp"
#include "orthowave/ground_state/run/populations.hpp"
#include "orthowave/ground_state/run/responses.hpp"
#include "orthowave/ground_state/run/stages.hpp"
#include "orthowave/ground_state/start/differences.hpp"
#include "orthowave/ground_state/start/noise.hpp"
#include "orthowave/ground_state/start/start.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

/// A guess for the same problem with a residual below this goes straight to the last stage.
constexpr double finished_residual = 1e-4;

/// Empty levels err by the square of their residual, so they need none below this.
constexpr double empty_level_residual = 1e-5;

bool needs_complex_start(const RunPlan& plan, const GroundState* guess) {
  if (!plan.sizes.real_orbitals) return true;
  return guess && !guess->real_orbitals && plan.options.orbitals != OrbitalField::real;
}

Ladder::Start kind_of_start(const RunPlan& plan, const GroundState* guess, bool is_complex) {
  if (!guess) return Ladder::Start::afresh;
  const bool may_lie_lower = is_complex && guess->real_orbitals && guess->gap.value_or(0) <= 0;
  const bool is_finished = guess->residual < finished_residual && !may_lie_lower &&
                           !plan.unstrained && Differences(plan, *guess).is_same_problem();
  return is_finished ? Ladder::Start::from_result : Ladder::Start::from_guess;
}

/// Narrow smearing lets the first long steps empty and fill whole levels. So AFBB starts with a
/// wider one, which lasts until the spare bands are placed.
Filling starting_filling(const RunPlan& plan, const GroundState* guess) {
  Filling filling = plan.filling_of_blocks();
  if (const auto kind = tetrahedra_of(plan.calculation.electrons.smearing))
    filling.tetrahedra = std::make_shared<const TetrahedronWeights>(
        *kind, plan.calculation.structure.cell, plan.reduction.all_kpoints,
        plan.calculation.basis.kpoints, keeping_spins(plan.reduction.operations));
  if (!guess && filling.smeared() && filling.width < narrow_width &&
      plan.options.method == Method::afbb) {
    filling.smearing = Smearing::gaussian;
    filling.width = 0.01;
  }
  return filling;
}

/// A geometry on the way needs only what single precision can tell.
Precision finest_precision(const RunPlan& plan) {
  return plan.trail && plan.options.tolerance > 3 * single_floor_of(plan) ? Precision::single
                                                                          : Precision::full;
}

bool uses_virtuals(const RunPlan& plan) {
  return plan.options.method == Method::afbb && !plan.filling.smeared();
}

Ladder ladder_of(const RunPlan& plan) {
  const Filling& filling = plan.filling;
  return {.tolerance = plan.options.tolerance,
          .single_floor = single_floor_of(plan),
          .has_cheap_model = cheap_grids(plan).has_value(),
          .stands_in = has_costly_term(plan.calculation.model),
          .as_published = plan.options.method == Method::afbb_paper,
          .is_crude =
              filling.smeared() && (filling.width < narrow_width || is_augmented(plan.calculation)),
          .tolerance_if_hard = plan.gapless_tolerance};
}

}  // namespace

Stages::Stages(const RunPlan& plan, const Context& context)
    : plan_(plan),
      options_(plan.options),
      context_(context),
      trail_(plan.trail),
      filling_(starting_filling(plan, context.guess)),
      journal_(context),
      system_(plan.calculation.structure, plan.calculation.pseudopotentials, plan.calculation.model,
              plan.calculation.basis, plan.filling.columns(), context.ranks,
              {plan.reduction.operations,
               plan.unstrained,
               {},
               plan.budget.capacity,
               trail_ ? trail_->parts() : nullptr,
               finest_precision(plan),
               plan.is_off_axis.value_or(false)}),
      ladder_(ladder_of(plan)),
      is_complex_(needs_complex_start(plan, context.guess)),
      start_(kind_of_start(plan, context.guess, is_complex_)),
      state_(outline_of(plan)),
      direct_(ladder_.as_published, plan.budget),
      gap_(plan, system_.blocks, context.guess, journal_),
      spare_bands_(plan,
                   start_ == Ladder::Start::from_result || (trail_ && !trail_->has_stale_levels()),
                   journal_) {
  if (trail_ && trail_->minimizer) direct_ = *std::exchange(trail_->minimizer, {});
  has_empty_levels_ = trail_ && trail_->empty_levels;
  if (has_empty_levels_) gap_.empty_levels() = *std::exchange(trail_->empty_levels, {});
  system_of(ladder_.first(start_).stage);
  journal_.book(&Timings::setup);
}

const System& Stages::system_of(const Stage& stage) {
  if (!stage.is_cheap) return system_;
  if (cheap_system_) return *cheap_system_;
  const CheapGrids grids = cheap_grids(plan_).value();
  return cheap_system_.emplace(system_, grids.of_fields, grids.of_orbitals,
                               trail_ ? trail_->parts() : nullptr);
}

template <class Scalar>
void Stages::set_up(const Stage& stage, Bench<Scalar>& bench) {
  const System& system = system_of(stage);
  const bool is_corrected = stage.kind == Stage::Kind::corrected;
  if ((options_.method == Method::scf || (stuck_at_ && stage.can_finish())) &&
      stage.kind != Stage::Kind::measure) {
    if (!scf_ || &scf_->system() != &system) scf_.emplace(system, plan_.filling, options_);
    if (is_corrected) scf_->begin_anew();
    if (bench.point.x.empty() && !context_.guess && options_.start == Start::atomic)
      scf_->begin_with(atomic_densities(system, plan_.filling));
  }
  const bool keeps_projectors =
      plan_.budget.keeps_projectors && (is_single<Scalar> || stage.kind != Stage::Kind::measure);
  if (!bench.energy)
    bench.energy = std::make_unique<KohnSham<Scalar>>(system, filling_, keeps_projectors);
  if constexpr (!is_single<Scalar>)
    amplifier_.restore(*bench.energy, bench.point);
  else if (is_corrected)
    amplifier_.correct(*bench.energy, bench.point);
  if (bench.point.x.empty()) bench.point = first_orbitals(*bench.energy);
  if constexpr (detail::is_complex<Scalar>) {
    if (std::exchange(leaves_real_orbitals_, false))
      gap_.empty_levels().mix_into(blocks(), bench.point);
  }
}

template <class Scalar>
Orbitals<Scalar> Stages::first_orbitals(KohnSham<Scalar>& energy) {
  if (const auto* overlap = energy.hamiltonian().overlap()) overlap->check(blocks());
  if (!context_.guess) return fresh_orbitals(energy);
  const bool is_guess = start_ == Ladder::Start::from_guess;
  if (is_single<Scalar> && trail_ && trail_->has_stale_levels() && uses_virtuals(plan_))
    fresh_orbitals(energy);
  else if (gap_.is_on() && !has_empty_levels_)
    suggest_empty_levels(energy);
  if constexpr (is_single<Scalar>) {
    if (trail_ && is_guess && !trail_->history<Scalar>().empty())
      return trail_->history<Scalar>().predict(energy.system());
  }
  direct_.forget();
  auto point = carry_over<Scalar>(*context_.guess, energy.system(), filling_, plan_.calculation);
  if (lacks_order(*context_.guess, plan_.calculation.structure)) impose_order(energy, point);
  if (is_guess && !(trail_ && trail_->has_begun))
    blocks().for_each([&](Index b) {
      add_noise<Scalar>(blocks()[b], options_.seed, symmetry_breaking_noise, point.x[b]);
    });
  return point;
}

template <class Scalar>
void Stages::suggest_empty_levels(KohnSham<Scalar>& energy) {
  energy.hamiltonian().set_densities(atomic_densities(energy.system(), plan_.filling));
  blocks().for_each([&](Index b) {
    const Index count = filling_.orbitals[blocks()[b].spin];
    if (count == 0) return;
    const Matrix<Scalar> x = starting_vectors(energy.system(), energy.hamiltonian(), b, count,
                                              Start::atomic, options_.seed, 1)
                                 .x;
    gap_.empty_levels().suggest(
        b, convert<Complex, Scalar>(*blocks()[b].waves, x.rightCols(x.cols() - count)));
  });
  journal_.count(1);
}

template <class Scalar>
void Stages::impose_order(KohnSham<Scalar>& energy, Orbitals<Scalar>& point) {
  constexpr int steps = 3;
  energy.hamiltonian().set_densities(atomic_densities(energy.system(), plan_.filling));
  blocks().for_each([&](Index b) {
    const Eigenpairs found =
        Lobpcg<Scalar>(blocks(), energy.hamiltonian())
            .solve(
                b, point.x[b], point.x[b].leftCols(0),
                [](const Eigen::ArrayXd& values) { return (0 * values).eval(); }, steps);
    if (!point.eta.empty()) point.eta[b] = diagonal_matrix<Scalar>(found.values);
  });
  journal_.count(steps + 1);
}

template <class Scalar>
Orbitals<Scalar> Stages::fresh_orbitals(KohnSham<Scalar>& energy) {
  const Blocks& blocks = energy.blocks();
  const Filling& filling = filling_;
  energy.hamiltonian().set_densities(atomic_densities(energy.system(), plan_.filling));
  Orbitals<Scalar> point = new_orbitals<Scalar>(blocks, filling.smeared());
  const bool keeps_virtuals = uses_virtuals(plan_);
  VirtualOrbitals<Scalar> virtuals(blocks.size(), blocks.store());
  Eigen::ArrayXd first_levels;
  blocks.for_each([&](Index b) {
    const PlaneWaves& waves = *blocks[b].waves;
    const Index count = filling.orbitals[blocks[b].spin];
    // One vector more is a first guess at the lowest empty level.
    const Index spare = gap_.is_on() && 2 * count + 2 < waves.dimension() ? 1 : 0;
    RitzVectors<Scalar> ritz = starting_vectors(energy.system(), energy.hamiltonian(), b,
                                                count + spare, options_.start, options_.seed,
                                                keeps_virtuals   ? count
                                                : plan_.on_start ? 2
                                                                 : 0);
    if (b == 0) first_levels = ritz.values;
    gap_.empty_levels().suggest(b,
                                convert<Complex, Scalar>(waves, ritz.x.middleCols(count, spare)));
    if (const Index beyond = ritz.x.cols() - count; keeps_virtuals && count > 0)
      virtuals.set(b, ritz.x.rightCols(beyond), ritz.values.tail(beyond) - ritz.values[count - 1]);
    point.x[b] = std::move(ritz.x);
    point.x[b].conservativeResize(Eigen::NoChange, count);
    if (filling.smeared()) point.eta[b] = diagonal_matrix<Scalar>(ritz.values);
  });
  if (plan_.on_start) plan_.on_start(first_levels, filling.orbitals[0]);
  direct_.adopt(std::move(virtuals));
  journal_.count(1);
  journal_.book(&Timings::start);
  return point;
}

template <class Scalar>
void Stages::hand_on(const Stage& done, const Finding& found, const Stage& next,
                     Bench<Scalar>& bench) {
  PackedOrbitals<Scalar> gradient = std::exchange(bench.gradient, {});
  if (found.needs_complex) {
    is_complex_ = leaves_real_orbitals_ = true;
    direct_.forget();
    state_.notes.emplace_back(
        "a filled level lay above an empty one, so the orbitals became complex");
  } else if (next.kind == Stage::Kind::corrected) {
    amplifier_.prepare(*bench.energy, bench.point, std::move(gradient), next.gain);
  } else if (done.kind == Stage::Kind::measure) {
    scf_.reset();
    if (next.kind == Stage::Kind::plain && next.precision == done.precision) {
      bench.energy->repeat(std::move(gradient));
      journal_.count(-1);  // which the descent will count again
      return;
    }
  }
  bench.energy.reset();
}

template <class Scalar>
void Stages::add_to_trail(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point) {
  if (!trail_ || plan_.budget.geometries == 0) return;
  trail_->add(energy, point, plan_.budget.geometries);
  trail_->keep_parts_of(system_, cheap_system_ ? &*cheap_system_ : nullptr);
  trail_->minimizer = std::move(direct_);
}

template <class Scalar>
GroundState Stages::finish(Bench<Scalar>& bench) {
  if constexpr (!is_single<Scalar>) {
    KohnSham<Scalar>& energy = *bench.energy;
    Orbitals<Scalar>& point = bench.point;
    bench.gradient = {};
    add_to_trail(energy, point);
    direct_.forget();
    scf_.reset();
    cheap_system_.reset();
    state_.status = status_.value();
    state_.gap = gap_.gap();
    state_.spin_flip_gap = gap_.spin_flip_gap();
    state_.feasibility = OrbitalManifold<Scalar>(energy).feasibility(point);

    const std::optional<int> bands = plan_.calculation.electrons.bands;
    EmptyLevels* empty =
        bands && !plan_.filling.smeared() && !interrupted_ ? &gap_.empty_levels() : nullptr;
    if (empty) {
      if (!empty->find(energy, point, *bands, std::max(options_.tolerance, empty_level_residual)))
        state_.notes.push_back(warning("the empty levels did not converge"));
      journal_.count(empty->evaluations());
    }
    summarize(energy, point, empty, state_);
    store(energy.densities(), state_);

    if (plan_.filling.smeared()) energy.to_natural_frame(point);
    const BlockValues& electrons = energy.occupations().electrons;
    const Hamiltonian<Scalar>& hamiltonian = energy.hamiltonian();
    BlockMatrices<Scalar> projected;
    for (Index b = 0; b < energy.blocks().size(); ++b)
      projected.push_back(energy.state(b).projected);
    if (options_.forces)
      state_.forces = hamiltonian.forces(point.x, electrons, energy.densities(), projected);
    if (options_.stress)
      state_.stress = hamiltonian.stress(point.x, electrons, energy.densities(), projected);
    if (!plan_.filling.smeared()) energy.to_natural_frame(point);
    if (options_.stress && !plan_.calculation.basis.fixed_basis_stress)
      *state_.stress +=
          pulay_stress(energy, point.x, state_.ecut, std::ssize(plan_.reduction.all_kpoints));
    if (!filling_.smeared() && plan_.reduction.all_kpoints.size() == 1 &&
        filling_.components == 1 && plan_.calculation.electrons.per_orbital == 2)
      state_.spin_squared = spin_squared(energy, point);
    if (options_.charges && system_.ions.count() > 0) {
      state_.hirshfeld = hirshfeld_populations(system_, state_.density);
      state_.lowdin = lowdin_populations(energy, point.x, state_.ecut);
    }
    if (seeks_magnetic_order(plan_.calculation) && plan_.filling.columns() == 1)
      state_.stoner_product = stoner_product(energy, point.x);
    attach(std::move(point.x), empty, state_);
    if (trail_ && trail_->minimizer && gap_.is_on())
      trail_->empty_levels = std::move(gap_.empty_levels());
    add_moments(state_);
    journal_.describe(state_);
    add_surface_levels(system_, energy.densities(), state_);
    add_hubbard_shells(system_, state_);
    add_findings(system_, energy.occupations().highest_band,
                 !plan_.has_lowest_spin && !seeks_spin(plan_.calculation), state_);
    journal_.book(&Timings::properties);
    journal_.describe(state_);
  }

  return std::move(state_);
}

#define INSTANTIATE(S)                                                                  \
  template void Stages::set_up(const Stage&, Bench<S>&);                                \
  template void Stages::hand_on(const Stage&, const Finding&, const Stage&, Bench<S>&); \
  template GroundState Stages::finish(Bench<S>&);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
