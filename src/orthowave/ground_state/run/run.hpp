// What lasts from one stage of a run to the next, and what happens within a stage: descents by AFBB
// or SCF, which the gap watch and the spare bands may interrupt.
#pragma once

#include <optional>

#include "orthowave/ground_state/direct/direct.hpp"
#include "orthowave/ground_state/levels/gap_watch.hpp"
#include "orthowave/ground_state/levels/spare_bands.hpp"
#include "orthowave/ground_state/objective/journal.hpp"
#include "orthowave/ground_state/run/amplifier.hpp"
#include "orthowave/ground_state/run/ladder.hpp"
#include "orthowave/ground_state/scf/scf.hpp"

namespace orthowave::detail {

class Run {
 public:
  Run(const RunPlan& plan, const Context& context);

  const Stage& next_stage() const { return ladder_.next(); }
  bool is_complex() const { return is_complex_; }

  /// An empty `point` is replaced by the start. Returns whether the run has ended.
  template <class Scalar>
  bool perform_next_stage(Orbitals<Scalar>& point);

  GroundState take_result() { return std::move(state_); }

 private:
  template <class Scalar>
  Orbitals<Scalar> first_orbitals(KohnSham<Scalar>& energy);
  /// These two return the verdict on the stage, or none if the ladder has been told how to go on.
  template <class Scalar>
  std::optional<Termination> measure(const Stage& stage, KohnSham<Scalar>& energy,
                                     Orbitals<Scalar>& point);
  template <class Scalar>
  std::optional<Termination> solve(const Stage& stage, KohnSham<Scalar>& energy,
                                   Orbitals<Scalar>& point);

  /// Returns the verdict, or none if a policy has interrupted.
  template <class Scalar>
  std::optional<Termination> descend(const Stage& stage, KohnSham<Scalar>& energy,
                                     Orbitals<Scalar>& point);

  /// Returns whether the spare bands were due to be polished.
  template <class Scalar>
  bool polish(KohnSham<Scalar>& energy, Orbitals<Scalar>& point);

  void prepare_scf(const Stage& stage, bool is_first);
  void become_complex();

  template <class Scalar>
  void report(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point, bool moved);
  std::optional<Termination> verdict(double residual, double target) const;
  template <class Scalar>
  void finish(KohnSham<Scalar>& energy, Orbitals<Scalar>& point, Termination status);

  const RunPlan& plan_;
  const SolverOptions& options_;
  const Context& context_;
  Journal journal_;
  System system_;
  Ladder ladder_;
  Amplifier amplifier_;
  bool is_complex_;
  bool has_finished_guess_;  // which early stages, noise or new spare bands would only spoil
  GroundState state_;        // until the end, only what all snapshots have in common
  DirectMinimizer direct_;
  std::optional<SelfConsistentField> scf_;
  GapWatch gap_;
  SpareBands spare_bands_;
  bool interrupted_ = false;
};

}  // namespace orthowave::detail
