// What happens within a stage, and what lasts from one to the next. A stage only reports what it
// found: the ladder decides how the run goes on.
#pragma once

#include <memory>
#include <optional>

#include "orthowave/ground_state/direct/direct.hpp"
#include "orthowave/ground_state/levels/gap_watch.hpp"
#include "orthowave/ground_state/levels/spare_bands.hpp"
#include "orthowave/ground_state/run/amplifier.hpp"
#include "orthowave/ground_state/run/ladder.hpp"
#include "orthowave/ground_state/run/trail.hpp"
#include "orthowave/ground_state/scf/scf.hpp"

namespace orthowave::detail {

/// What a stage works on, in its number type.
template <class Scalar>
struct Bench {
  Orbitals<Scalar> point;           ///< empty before the first stage
  PackedOrbitals<Scalar> gradient;  ///< after a measurement
  std::unique_ptr<KohnSham<Scalar>> energy;
};

/// Adds the orbitals x, which are in their natural frame. If it `defers`, they stay as they are
/// until they are fetched.
template <class Scalar>
void attach_orbitals(const Blocks& blocks, StoredBlocks<Scalar> x, const EmptyLevels* empty,
                     bool defers, GroundState& state);

class Stages {
 public:
  Stages(const RunPlan& plan, const Context& context);

  const Ladder& ladder() const { return ladder_; }
  Ladder::Start start() const { return start_; }
  const Blocks& blocks() const { return system_.blocks; }
  bool is_complex() const { return is_complex_; }

  template <class Scalar>
  Finding perform(const Rung& rung, Bench<Scalar>& bench);

  /// Keeps what the next stage can use, and frees the rest.
  template <class Scalar>
  void hand_on(const Stage& done, const Finding& found, const Stage& next, Bench<Scalar>& bench);

  template <class Scalar>
  GroundState finish(Bench<Scalar>& bench);

 private:
  /// Why a descent has paused.
  enum class Pause { none, for_bands, for_gap, for_scf };

  const System& system_of(const Stage& stage);
  template <class Scalar>
  void set_up(const Stage& stage, Bench<Scalar>& bench);
  template <class Scalar>
  Orbitals<Scalar> first_orbitals(KohnSham<Scalar>& energy);
  /// Takes orbitals a few steps towards those in the potential of the atoms with their moments.
  template <class Scalar>
  void impose_order(KohnSham<Scalar>& energy, Orbitals<Scalar>& point);
  /// From the atoms. Also gives the minimizer its virtual orbitals.
  template <class Scalar>
  Orbitals<Scalar> fresh_orbitals(KohnSham<Scalar>& energy);
  /// A search for the gap from noise alone may miss a level that is bound to one atom.
  template <class Scalar>
  void suggest_empty_levels(KohnSham<Scalar>& energy);
  template <class Scalar>
  void add_to_trail(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point);

  template <class Scalar>
  Finding measure(const Stage& stage, Bench<Scalar>& bench);
  template <class Scalar>
  Finding solve(const Rung& rung, KohnSham<Scalar>& energy, Orbitals<Scalar>& point);
  template <class Scalar>
  Pause descend(const Stage& stage, KohnSham<Scalar>& energy, Orbitals<Scalar>& point);
  template <class Scalar>
  void renew_bands(KohnSham<Scalar>& energy, Orbitals<Scalar>& point);
  /// Returns whether the spare bands were due to be polished.
  template <class Scalar>
  bool polish(KohnSham<Scalar>& energy, Orbitals<Scalar>& point);

  template <class Scalar>
  void report(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point, bool moved);
  /// Gives `state` the orbitals x, which are in their natural frame, and those of `empty`.
  template <class Scalar>
  void attach(StoredBlocks<Scalar> x, const EmptyLevels* empty, GroundState& state) const {
    attach_orbitals(blocks(), std::move(x), empty, plan_.defers_orbitals || blocks().store(),
                    state);
    if (!exchanges_spins(system_.symmetry)) return;
    add_spin_down(system_.symmetry, state);
    if (!plan_.filling.one_fermi_level) state.fermi_level_down = state.fermi_level;
  }
  std::optional<Termination> verdict(double residual, double target) const;

  const RunPlan& plan_;
  const SolverOptions& options_;
  const Context& context_;
  Trail* trail_;
  Filling filling_;  // of the blocks, and at first perhaps with a wider smearing
  Journal journal_;
  System system_;
  std::optional<System> cheap_system_;
  Ladder ladder_;
  Amplifier amplifier_;
  bool is_complex_;
  bool leaves_real_orbitals_ = false;  // at the next stage
  Ladder::Start start_;  // early stages, noise or new spare bands would only spoil a result
  GroundState state_;    // until the end, only what all snapshots have in common
  DirectMinimizer direct_;
  std::optional<SelfConsistentField> scf_;
  GapWatch gap_;
  SpareBands spare_bands_;
  std::optional<Termination> status_;  // of the last stage
  std::optional<int> stuck_at_;        // the iteration at which AFBB gave way to SCF
  bool interrupted_ = false;
  bool has_empty_levels_ = false;  // or first guesses at them
};

/// What a run can afford to get wrong: the grids of its cheap model, and single precision.
struct CheapGrids {
  GridShape of_fields, of_orbitals;
};

/// None if a cheap model would not pay.
std::optional<CheapGrids> cheap_grids(const RunPlan& plan);

/// The residual at which the rounding errors of single precision show.
double single_floor_of(const RunPlan& plan);

/// What is known of the result before the run.
GroundState outline_of(const RunPlan& plan);

/// Fills in the energy and levels of `point`, which `energy` evaluated last, and those of `empty`.
template <class Scalar>
void summarize(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point,
               const EmptyLevels* empty, GroundState& state);

/// ⟨S²⟩ of whole occupations at one k-point.
template <class Scalar>
double spin_squared(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point);

}  // namespace orthowave::detail
