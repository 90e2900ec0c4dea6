// What lasts from one stage of a run to the next, and what happens within a stage: descents by AFBB
// or SCF, which the gap watch and the spare bands may interrupt.
#pragma once

#include <optional>

#include "orthowave/ground_state/direct/direct.hpp"
#include "orthowave/ground_state/levels/gap_watch.hpp"
#include "orthowave/ground_state/levels/spare_bands.hpp"
#include "orthowave/ground_state/objective/journal.hpp"
#include "orthowave/ground_state/scf/scf.hpp"
#include "orthowave/ground_state/schedule.hpp"

namespace orthowave::detail {

enum class StageEnd { go_on, needs_complex, finished };

class Run {
 public:
  Run(const RunPlan& plan, const Context& context);

  const System& system() const { return system_; }
  bool starts_complex() const { return starts_complex_; }
  /// Early stages, noise or new spare bands would only spoil a guess that is good already.
  bool has_finished_guess() const { return has_finished_guess_; }

  /// An empty `point` is replaced by the start.
  template <class Scalar>
  StageEnd perform(const Stage& stage, bool is_last, Orbitals<Scalar>& point);

  /// After a stage that ended as `finished`.
  GroundState take_result() { return std::move(state_); }

 private:
  template <class Scalar>
  Orbitals<Scalar> first_orbitals(KohnSham<Scalar>& energy);
  /// Returns the verdict, or none if a policy has interrupted.
  template <class Scalar>
  std::optional<Termination> descend(double target, KohnSham<Scalar>& energy,
                                     Orbitals<Scalar>& point);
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
  bool starts_complex_;
  bool has_finished_guess_;
  GroundState state_;  // until the end, only what all snapshots have in common
  DirectMinimizer direct_;
  std::optional<SelfConsistentField> scf_;
  GapWatch gap_;
  SpareBands spare_bands_;
  bool interrupted_ = false;
};

}  // namespace orthowave::detail
