#include "orthowave/ground_state/detail/solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "orthowave/ground_state/detail/guess.hpp"
#include "orthowave/ground_state/detail/moments.hpp"
#include "orthowave/ground_state/detail/noise.hpp"
#include "orthowave/ground_state/detail/orbital_manifold.hpp"
#include "orthowave/ground_state/detail/start.hpp"
#include "orthowave/ground_state/detail/summary.hpp"
#include "orthowave/ground_state/detail/tune.hpp"

namespace orthowave::detail {
namespace {

/// A gap below this, in hartree, counts as none.
constexpr double small_gap = 0.01;
/// With smearing, the last band should be emptier than this.
constexpr double negligible_occupation = 1e-4;

BasisSettings with_reduced_kpoints(BasisSettings basis) {
  basis.kpoints = reduce_by_time_reversal(basis.kpoints);
  return basis;
}

/// The residual below which the rounding errors of single precision get in the way.
template <class Scalar>
double single_precision_floor(const KohnSham<Scalar>& energy) {
  const Filling& filling = energy.filling();
  return tune("FLOOR", 1.5e-6) * std::sqrt(filling.electrons() / filling.capacity);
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
  if (filling_.smeared()) direct_.expect_no_gap();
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
  if (guess->gap < small_gap && guess->gap) direct_.expect_no_gap();
  // Single precision would only spoil a guess that is good already.
  if (guess->residual < 1e-4 && is_same_problem(*guess, system_, calculation_.basis.ecut)) {
    return stage(carry_over<Wide>(*guess, system_, filling_, calculation_));
  }
  return stage(carry_over<SingleOf<Wide>>(*guess, system_, filling_, calculation_));
}

template <class Scalar>
GroundState Solver::stage(Orbitals<Scalar> point) {
  {
    KohnSham<Scalar> energy(system_, filling_);
    if (point.x.empty()) point = start(energy);
    if (scf_) OrbitalManifold<Scalar>(energy).project(point);
    const bool skipped = is_single<Scalar> && options_.method == Method::afbb_paper;
    const Pause reason = skipped ? Pause::stalled : converge(energy, point);
    if constexpr (!is_single<Scalar>) {
      if (is_complex<Scalar> || reason != Pause::converged || !lower_if_complex()) {
        return finish(energy, point, reason);
      }
    }
  }
  if constexpr (!is_complex<Scalar>) {
    if (lower_if_complex()) {
      if (tune("CS", 0)) return stage(break_time_reversal<std::complex<float>>(std::move(point)));
      return stage(break_time_reversal<Complex>(std::move(point)));
    }
  }
  return stage(convert<DoubleOf<Scalar>>(system_.blocks, std::move(point)));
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
  for (;;) {
    const Pause reason = descend(energy, point);
    journal_.book(&Timings::iterations);
    last_repair_ = journal_.iterations();
    if (reason == Pause::more_bands) {
      add_bands(energy, point);

    } else if (reason == Pause::gap_check) {
      find_gap(energy, point);
      if (!is_complex<Scalar> && lower_if_complex()) return Pause::converged;
      if (tune("ROT", 1)) diagonalize(energy, point);
    } else {
      const bool settled = reason == Pause::converged;
      if (wants_gap() && !gap_is_final_ && !interrupted_ && (settled || !is_single<Scalar>)) {
        find_gap(energy, point);
        gap_is_final_ = gap_ > 10 * energy.residual();
      }
      return reason;
    }
  }
}

template <class Scalar>
Solver::Pause Solver::descend(KohnSham<Scalar>& energy, Orbitals<Scalar>& point) {
  std::optional<Pause> pause;
  const Watcher<Scalar> watch = [&](const Orbitals<Scalar>& at, double evaluations, bool moved) {
    journal_.count(evaluations);
    pause = review(energy, at, moved);
    return !pause;
  };
  if (scf_) {
    scf_->descend(energy, point, watch);
  } else {
    direct_.descend(energy, point, watch);
  }
  return pause.value_or(Pause::stalled);
}

template <class Scalar>
std::optional<Solver::Pause> Solver::review(KohnSham<Scalar>& energy, const Orbitals<Scalar>& point,
                                            bool moved) {
  const double residual = energy.residual();
  const Request request = journal_.record(energy.energy().total(), residual, moved);
  interrupted_ |= request == Request::stop;
  if (request == Request::checkpoint && context_.on_checkpoint) {
    GroundState snapshot = outline_;
    summarize(energy, point, nullptr, snapshot);
    journal_.describe(snapshot);
    context_.on_checkpoint(snapshot);
  }

  // Single precision aims a little lower, so that one evaluation in double may be enough.
  const double floor = single_precision_floor(energy) * (scf_                    ? 10
                                                         : direct_.expects_gap() ? 1
                                                                                 : tune("FG", 1));
  const double target =
      is_single<Scalar> ? std::max(0.9 * options_.tolerance, floor) : options_.tolerance;
  const bool lacks_bands = filling_.smeared() && !calculation_.electrons.bands &&
                           energy.occupations().highest_band > negligible_occupation &&
                           4 * std::ranges::max(filling_.orbitals) < outline_.plane_waves;
  if (lacks_bands && !interrupted_ && residual <= std::max(target, 0.03)) return Pause::more_bands;
  if (residual <= target) return Pause::converged;
  if (interrupted_) return Pause::interrupted;
  if (journal_.iterations() >= options_.max_iterations.value_or(scf_ ? 200 : 3000))
    return Pause::iteration_limit;
  if (scf_) return std::nullopt;

  const int undisturbed = journal_.iterations() - last_repair_;
  if (wants_gap() && options_.method == Method::afbb && !direct_.expects_gap() &&
      tune("NE", 8) > 0 && undisturbed % int(tune("FREQ", 10)) == 0) {
    empty_.track(energy, point);
    journal_.count(empty_.evaluations());
    direct_.use_empty_levels(empty_);
  }
  // With a gap, the residual would be far lower by now.
  const bool unsure = direct_.expects_gap() || (!is_complex<Scalar> && undisturbed >= 100);
  if (wants_gap() && options_.method == Method::afbb && unsure && undisturbed >= tune("GC", 25) &&
      residual > 1e-3) {
    return Pause::gap_check;
  }
  return std::nullopt;
}

template <class Scalar>
void Solver::find_gap(KohnSham<Scalar>& energy, const Orbitals<Scalar>& point) {
  const double gap = context_.ranks.broadcast(empty_.find_gap(energy, point));
  gap_ = std::isfinite(gap) ? std::optional(gap) : std::nullopt;
  if (gap < tune("SG", 0.03)) direct_.expect_no_gap();
  if (tune("V", 0)) fmt::print(stderr, "gap {} evals {}\n", gap, empty_.evaluations());
  journal_.count(empty_.evaluations());
  journal_.book(&Timings::properties);
}

// An imaginary change of real orbitals alters the density only at second order. So a real minimum
// is a complex one too, exactly when no empty level lies below a filled one.
bool Solver::lower_if_complex() const {
  return options_.orbitals == OrbitalField::automatic && !interrupted_ && gap_ &&
         *gap_ < -options_.tolerance;
}

template <class To, class From>
Orbitals<To> Solver::break_time_reversal(Orbitals<From>&& point) {
  outline_.notes.emplace_back(
      "a filled level lay above an empty one, so the orbitals became complex");
  gap_.reset();
  Orbitals<To> turned = convert<To>(system_.blocks, std::move(point));
  system_.blocks.for_each([&](Index b) {
    // The way down is to mix i times the empty levels into the filled ones.
    const Matrix<To> empty = empty_.vectors(b).template cast<To>();
    Matrix<To> shares(empty.cols(), turned.x[b].cols());
    for (Index n = 0; n < shares.size(); ++n) {
      shares(n) =
          To(0, scrambled(options_.seed + n) % 2 == 0 ? tune("KICK", 0.05) : -tune("KICK", 0.05));
    }
    RowAlgebra<To>::add_product(empty, shares, turned.x[b]);
    add_noise<To>(system_.blocks[b], options_.seed + 1, 1e-3, turned.x[b]);
  });
  return turned;
}

template <class Scalar>
void Solver::add_bands(KohnSham<Scalar>& energy, Orbitals<Scalar>& point) {
  const Blocks& blocks = system_.blocks;
  Index most = 0;
  for (const Matrix<Scalar>& x : point.x) most = std::max(most, x.cols());
  most = static_cast<Index>(blocks.world().max(static_cast<double>(most)));
  const auto total = static_cast<int>(most + std::max<Index>(2, most / 6));
  filling_.orbitals.assign(filling_.spins(), total);

  empty_.find(energy, point, total, 0.03);
  journal_.count(empty_.evaluations());
  diagonalize(energy, point);
  for (Index b = 0; b < blocks.size(); ++b) {
    const Index extra = empty_.values(b).size();
    const Index columns = point.x[b].cols() + extra;
    point.x[b].conservativeResize(Eigen::NoChange, columns);
    point.x[b].rightCols(extra) = convert<Scalar>(*blocks[b].waves, empty_.vectors(b));
    point.levels[b].conservativeResizeLike(Matrix<Scalar>::Zero(columns, columns));
    point.levels[b].bottomRightCorner(extra, extra) = diagonal_matrix<Scalar>(empty_.values(b));
    empty_.suggest(b, {});
  }
}

template <class Scalar>
GroundState Solver::finish(KohnSham<Scalar>& energy, Orbitals<Scalar>& point, Pause reason) {
  GroundState state = std::move(outline_);
  state.status = reason == Pause::converged         ? Termination::converged
                 : reason == Pause::iteration_limit ? Termination::iteration_limit
                 : reason == Pause::interrupted     ? Termination::interrupted
                                                    : Termination::stalled;
  state.gap = gap_;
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
  add_findings(state, energy.occupations().highest_band);
  journal_.book(&Timings::properties);
  journal_.describe(state);
  return state;
}

void Solver::add_findings(GroundState& state, double highest_band) const {
  const bool isolated = calculation_.model.boundary == Boundary::isolated;
  const ChargeMoments moments = charge_moments(system_, state.density);
  const bool in_vacuum = moments.edge_density < 1e-4;
  if (isolated || (in_vacuum && system_.blocks.kpoints().size() == 1))
    state.dipole = moments.dipole;
  if (isolated && moments.edge_density > 2e-5) {
    state.notes.push_back(
        fmt::format("warning: the density reaches {:.1e} per bohr³ at the edge of the box: enlarge "
                    "the cell or vacuum",
                    moments.edge_density));
  }
  if (gap_ && *gap_ < small_gap) {
    state.notes.push_back(
        fmt::format("warning: there is no gap to speak of ({:.1e} hartree), so whole occupations "
                    "are doubtful: try "
                    "smearing = \"fermi-dirac\" with width = 0.01",
                    *gap_));
  }
  if (highest_band > negligible_occupation) {
    state.notes.push_back(
        fmt::format("warning: too few bands, as the last one has an occupation of {:.1e}: raise "
                    "bands or leave it out",
                    highest_band));
  }
}

}  // namespace orthowave::detail
