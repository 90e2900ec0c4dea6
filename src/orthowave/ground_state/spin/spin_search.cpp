#include "orthowave/ground_state/spin/spin_search.hpp"

#include <fmt/format.h>

#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/energy/traits.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/ground_state/objective/stored_parts.hpp"
#include "orthowave/ground_state/run/trail.hpp"
#include "orthowave/ground_state/spin/spin_flips.hpp"
#include "orthowave/ground_state/spin/trials.hpp"
#include "orthowave/parallel/machine.hpp"
#include "orthowave/pseudo/configuration.hpp"
#include "orthowave/structure/elements.hpp"

namespace orthowave::detail {
namespace {

/// A closed shell with a gap converges within this many iterations. An open one may never.
constexpr int trial_iterations = 60;

/// This leaves a trial's energy good to about 1e-5 hartree.
constexpr double trial_tolerance = 1e-3;

/// The empty levels that a triplet rotation may turn into: enough for the six bonds of Cr₂.
constexpr int rotated_levels = 6;

/// A first look at a trial ends at this residual. It rules out a state that lies this much higher.
constexpr double glance_tolerance = 3e-2, hopeless_excess = 0.01;

/// In hartree: the most that parts the two levels of a diradical at the start, and the least that
/// parts them from the others.
constexpr double diradical_gap = 0.045, least_shell_gap = 0.025;

/// Ends a closed shell's run at its start.
struct Diradical {};

/// Whether two electrons have two levels to share.
bool is_diradical(const Eigen::ArrayXd& levels, Index filled) {
  const auto gap_below = [&](Index above) {
    return above < 1 || above >= levels.size() ? HUGE_VAL : levels[above] - levels[above - 1];
  };
  return gap_below(filled) < diradical_gap &&
         std::min(gap_below(filled - 1), gap_below(filled + 1)) > least_shell_gap;
}

/// Hund's rule holds for an atom or ion of the main groups.
std::optional<int> multiplicity_by_hund(const Calculation& calculation) {
  const std::vector<Atom>& atoms = calculation.structure.atoms;
  const Model& model = calculation.model;
  if (atoms.size() != 1 || !is_isolated(model) || !allows(model, Use::symmetry) ||
      calculation.electrons.singlets_only)
    return std::nullopt;
  const auto like = static_cast<int>(std::lround(atoms[0].element - calculation.electrons.charge));
  if (like < 1 || like > element_count || is_transition_metal(like) ||
      is_transition_metal(atoms[0].element) || std::abs(calculation.electrons.charge) > 1)
    return std::nullopt;
  return 1 + unpaired_electrons(like);
}

class SpinSearch {
 public:
  SpinSearch(const RunPlan& plan, const Context& context)
      : plan_(plan), context_(context), trials_(plan, context) {}

  GroundState run() {
    const GroundState* guess = context_.guess;
    if (has_known_spin(plan_, guess)) return trials_.run(plan_.with_spin_of(*guess), guess, true);
    if (plan_.trail) plan_.trail->forget_orbitals();  // which may be of another spin
    if (has_spinors())
      search_without_spinors();
    else
      is_hybrid(plan_.calculation.model) ? search_with_pbe() : search(plan_);
    converge();
    return result();
  }

 private:
  bool has_spinors() const { return plan_.filling.components == 2; }

  /// Real orbitals do for a trial, and without a gap so does a rough result.
  static RunPlan brief(RunPlan plan, const GroundState* guess, bool finds_gap) {
    SolverOptions& options = plan.options;
    options.gap = finds_gap;
    options.max_iterations =
        std::min(options.max_iterations.value_or(trial_iterations), trial_iterations);
    if (plan.sizes.real_orbitals && (!guess || guess->real_orbitals))
      options.orbitals = OrbitalField::real;
    plan.gapless_tolerance = trial_tolerance;
    plan.trail = nullptr;
    return plan;
  }

  static RunPlan rough(RunPlan plan) {
    plan.calculation.electrons.bands.reset();
    return trial_of(std::move(plan), trial_tolerance);
  }

  GroundState attempt(const RunPlan& plan, const GroundState* guess, bool takes_checkpoints,
                      bool finds_gap = true) {
    return trials_.run(brief(plan, guess, finds_gap), guess, takes_checkpoints);
  }

  /// A rival of the lowest state. A d shell may rest long on its way down, so it gets no first
  /// look.
  GroundState challenge(const RunPlan& plan, const GroundState* guess) {
    if (has_transition_metal(plan.calculation.structure)) return attempt(rough(plan), guess, false);
    RunPlan glance = rough(plan);
    glance.options.tolerance = std::max(glance.options.tolerance, glance_tolerance);
    GroundState state = attempt(glance, guess, false, false);
    if (trials_.were_stopped() ||
        trials_.energy_of(state) > trials_.energy_of(lowest_) + hopeless_excess)
      return state;
    return attempt(rough(plan), &state, false);
  }

  /// Keeps the state if it is the lowest so far.
  void weigh(GroundState state, const std::string& name) {
    account_ += fmt::format(", {} at {:+.4f}", name, trials_.energy_of(state) - first_energy_);
    if (trials_.energy_of(state) >= trials_.energy_of(lowest_)) return;
    lowest_ = std::move(state);
    is_rough_ = true;
  }

  void begin_with(const RunPlan& plan) {
    first_ = plan.filling.multiplicity();
    const GroundState* guess = context_.guess;
    if (guess && (guess->blocks.front().components == 2 ||
                  guess->blocks.back().spin + 1 < plan.filling.spins() ||
                  (!guess->fermi_level && multiplicity_of(*guess) != first_)))
      guess = nullptr;
    lowest_ = attempt(plan, guess, !is_hybrid(plan_.calculation.model) && !has_spinors());
    first_energy_ = trials_.energy_of(lowest_);
    is_rough_ = !(lowest_.residual <= plan_.options.tolerance) || lowest_.gap.value_or(0) < 0;
  }

  /// With the lowest multiplicity, unless the start's levels show a diradical.
  void begin(const RunPlan& plan) {
    RunPlan lowest = plan.with_multiplicity(plan.filling.multiplicity());
    if (lowest.filling.spins() == 1 && plan.sizes.real_orbitals &&
        plan.options.start == Start::atomic && !plan.calculation.electrons.singlets_only &&
        !has_transition_metal(plan.calculation.structure))
      lowest.on_start = [this](const Eigen::ArrayXd& levels, Index filled) {
        if (context_.ranks.max(is_diradical(levels, filled) ? 1 : 0) > 0) throw Diradical();
      };
    try {
      begin_with(lowest);
    } catch (const Diradical&) {
      GroundState start;
      start.evaluations = 1;
      trials_.count(start);
      begin_with(plan.with_multiplicity(3));
      if (trials_.were_stopped()) return;
      const GroundState singlet = with_opposed_spins(lowest_, context_.ranks);
      weigh(challenge(plan.with_multiplicity(1, true), &singlet), "a singlet");
    }
  }

  void search(const RunPlan& plan) {
    hund_ = multiplicity_by_hund(plan.calculation);
    if (hund_) return begin_with(plan.with_multiplicity(*hund_));
    begin(plan);
    const bool singlets_only = plan.calculation.electrons.singlets_only;
    may_break_ = !trials_.were_stopped() && first_ == 1 &&
                 (singlets_only || may_break_symmetry(lowest_, context_.ranks));
    std::optional<GroundState> broken = may_break_ ? broken_singlet(plan) : std::nullopt;

    // Between the low-spin and the high-spin state of a metal atom may lie a higher one.
    const int reach = singlets_only ? 0 : has_transition_metal(plan.calculation.structure) ? 4 : 2;
    for (int next = first_ + 2;
         next <= multiplicity_of(lowest_) + reach && next <= lowest_.electrons + 1.5 &&
         !trials_.were_stopped() && may_gain_by_spin_flip(lowest_, context_.ranks);
         next += 2)
      weigh(challenge(plan.with_multiplicity(next), nullptr), std::to_string(next));
    if (broken) weigh(std::move(*broken), "a broken singlet");
  }

  /// Descends from a triplet rotation of the closed shell. None if that leads back to it.
  std::optional<GroundState> broken_singlet(const RunPlan& plan) {
    RunPlan widened = rough(plan.with_multiplicity(1));
    widened.options.tolerance = glance_tolerance;
    widened.options.max_iterations = 0;
    widened.options.gap = false;
    widened.calculation.electrons.bands = widened.filling.orbitals.front() + rotated_levels;
    const GroundState closed = trials_.run(widened, &lowest_, false);
    if (trials_.were_stopped() || closed.blocks.front().occupations.minCoeff() > 0)
      return std::nullopt;
    const GroundState start = with_triplet_rotation(closed, plan.options.seed);
    GroundState state = challenge(plan.with_multiplicity(1, true), &start);
    return is_broken_singlet(state) ? std::optional(std::move(state)) : std::nullopt;
  }

  /// A hybrid's wide gap would hide a lower multiplicity, and its trials would be dear. So PBE
  /// chooses, but exact exchange may break a singlet that PBE leaves closed.
  void search_with_pbe() {
    RunPlan scout = rough(plan_);
    scout.calculation.model = with_pbe_standing_in(plan_.calculation.model);
    search(scout);
    release_freed_memory();  // whose pieces are too small for exact exchange
    is_rough_ = is_of_pbe_ = true;
    if (!may_break_ || lowest_.blocks.size() > 1 || trials_.were_stopped()) return;
    lowest_ = attempt(rough(plan_.with_multiplicity(1)), &lowest_, false);
    account_.clear();
    is_of_pbe_ = false;
    first_energy_ = trials_.energy_of(lowest_);
    if (auto broken = broken_singlet(plan_)) weigh(std::move(*broken), "a broken singlet");
  }

  /// Spinors hold no multiplicity, so plain orbitals choose where they start.
  void search_without_spinors() {
    Calculation plain = plan_.calculation;
    plain.model.spin_orbit = plain.model.noncollinear = false;
    plain.electrons.bands.reset();
    search(rough(RunPlan(std::move(plain), plan_.options, context_.ranks)));
    is_rough_ = true;
  }

  void converge() {
    is_whole_ = !trials_.were_stopped();
    if (!is_rough_ || (!is_whole_ && !is_of_pbe_ && !has_spinors())) return;
    choice_ = name_of(lowest_);
    RunPlan last = plan_.with_spin_of(lowest_);
    last.has_lowest_spin = is_whole_;
    lowest_ = trials_.run(last, &lowest_, true);
  }

  static std::string name_of(const GroundState& state) {
    return is_broken_singlet(state) ? "the broken singlet" : std::to_string(multiplicity_of(state));
  }

  GroundState result() {
    trials_.describe(lowest_);
    if (is_whole_) lowest_.spin_sought_with = plan_.calculation.model.xc;
    if (account_.empty() && hund_.value_or(1) <= 2) return std::move(lowest_);
    for (const std::string& note : plan_.filling.notes)
      std::erase(lowest_.notes, note);  // of its spin
    if (hund_) {
      lowest_.notes.push_back(fmt::format("Hund's rule gives the multiplicity {}", *hund_));
      return std::move(lowest_);
    }
    lowest_.notes.push_back(fmt::format(
        "{}the gap is small or spins are opposed, so other multiplicities were tried: {} at 0{} "
        "hartree; the lowest is {}",
        is_of_pbe_      ? "with PBE "
        : has_spinors() ? "without spinors "
                        : "",
        first_, account_, has_spinors() ? choice_ : name_of(lowest_)));
    return std::move(lowest_);
  }

  const RunPlan& plan_;
  const Context& context_;
  Trials trials_;
  GroundState lowest_;
  int first_ = 1;  // multiplicity
  std::optional<int> hund_;
  double first_energy_ = 0;
  std::string choice_;
  std::string account_;                        // of the trials after the first
  bool is_rough_ = false, is_of_pbe_ = false;  // the lowest state
  bool may_break_ = false;                     // the closed shell
  bool is_whole_ = false;                      // the search
};

}  // namespace

bool seeks_multiplicity(const Calculation& calculation) {
  const Electrons& electrons = calculation.electrons;
  return electrons.find_multiplicity && !electrons.multiplicity && electrons.width == 0 &&
         electrons.per_orbital == 2;
}

GroundState solve_lowest_multiplicity(const RunPlan& plan, const Context& context) {
  return SpinSearch(plan, context).run();
}

}  // namespace orthowave::detail
