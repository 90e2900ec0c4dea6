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
  /// Why a descent ended.
  enum class Pause {
    converged,
    stalled,
    iteration_limit,
    interrupted,
    gap_check,

    more_bands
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
  std::optional<Pause> review(KohnSham<Scalar>& energy, const Orbitals<Scalar>& point, bool moved);
  template <class Scalar>
  void find_gap(KohnSham<Scalar>& energy, const Orbitals<Scalar>& point);
  template <class Scalar>
  void add_bands(KohnSham<Scalar>& energy, Orbitals<Scalar>& point);
  template <class To, class From>
  Orbitals<To> break_time_reversal(Orbitals<From>&& point);
  template <class Scalar>
  GroundState finish(KohnSham<Scalar>& energy, Orbitals<Scalar>& point, Pause reason);
  void add_findings(GroundState& state, double highest_band) const;

  bool wants_gap() const { return options_.gap && !filling_.smeared(); }
  bool lower_if_complex() const;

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
  std::optional<double> gap_;
  bool gap_is_final_ = false;
  int last_repair_ = 0;  // the iteration
  bool interrupted_ = false;
};

}  // namespace orthowave::detail
