// One run, from the start to the result, in stages that differ in their number type:
//
//   real single → real double → result
//        ↓             ↓          ↑       (down only if a filled level lies above an empty one)
//   complex single → complex double
//
// Single precision does most of the way at half the cost. The result always comes from double.
#pragma once

#include <optional>

#include "orthowave/ground_state/detail/direct.hpp"
#include "orthowave/ground_state/detail/empty_levels.hpp"
#include "orthowave/ground_state/detail/journal.hpp"
#include "orthowave/ground_state/detail/scf.hpp"
#include "orthowave/ground_state/plan.hpp"

namespace orthowave::detail {

class Solver {
 public:
  Solver(const Calculation& calculation, const SolverOptions& options, const Context& context,
         const Plan& sizes, Journal& journal);

  GroundState run();

 private:
  /// Why a descent ended. The first four are Termination's.
  enum class Pause {
    converged,
    iteration_limit,
    stalled,
    interrupted,
    go_complex,
    no_gap,
    spare_bands
  };

  template <class Wide>
  GroundState begin();
  /// An empty `point` is replaced by the start.
  template <class Scalar>
  GroundState stage(Orbitals<Scalar> point);
  template <class Scalar>
  Orbitals<Scalar> start(KohnSham<Scalar>& energy);
  /// Descends, with whatever repairs it takes, as far as this number type can.
  template <class Scalar>
  Pause converge(KohnSham<Scalar>& energy, Orbitals<Scalar>& point);
  template <class Scalar>
  Pause descend(KohnSham<Scalar>& energy, Orbitals<Scalar>& point);
  template <class Scalar>
  void report(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point, bool moved);
  template <class Scalar>
  std::optional<Pause> review(KohnSham<Scalar>& energy, const Orbitals<Scalar>& point);
  /// Returns a pause if the gap calls for another way of going on.
  template <class Scalar>
  std::optional<Pause> check_gap(KohnSham<Scalar>& energy, const Orbitals<Scalar>& point);
  template <class Scalar>
  GroundState finish(KohnSham<Scalar>& energy, Orbitals<Scalar>& point, Termination status);

  bool wants_gap() const { return options_.gap && !filling_.smeared(); }
  Index most_bands() const {
    return calculation_.electrons.bands.value_or(outline_.plane_waves / 4);
  }

  const Calculation& calculation_;
  const SolverOptions& options_;
  const Context& context_;
  Journal& journal_;
  Filling filling_;
  System system_;
  GroundState outline_;  // what every snapshot of this run has in common
  DirectMinimizer direct_;
  std::optional<SelfConsistentField> scf_;
  EmptyLevels empty_;
  int last_check_ = -1;  // the iteration at which the gap or the spare bands were last looked at
  bool gap_is_final_ = false;
  bool interrupted_ = false;
};

}  // namespace orthowave::detail
