// With smearing: the bands above the Fermi level.
//
// The energy hardly feels a nearly empty band, so a minimization may leave it far above a level
// that the start lacked. An eigensolver, given a few random vectors besides, finds such levels.
#pragma once

#include <optional>

#include "orthowave/ground_state/objective/journal.hpp"
#include "orthowave/ground_state/objective/kohn_sham.hpp"
#include "orthowave/ground_state/run_plan.hpp"

namespace orthowave::detail {

/// The last band should be emptier than this.
inline constexpr double negligible_occupation = 1e-4;

class SpareBands {
 public:
  /// Set `are_placed` if the first orbitals have good spare bands already.
  SpareBands(const RunPlan& plan, bool are_placed, Journal& journal);

  /// True once the potential is roughly right, and later whenever the last band is not empty.
  template <class Scalar>
  bool are_due(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point, double target) const;

  /// Replaces the nearly empty bands of `point`, which `energy` evaluated last and which is in its
  /// natural frame, by the lowest levels beside the others. Adds bands until the last is empty.
  template <class Scalar>
  void renew(KohnSham<Scalar>& energy, Orbitals<Scalar>& point);

  bool are_placed() const { return renewed_at_.has_value(); }
  bool need_polish() const { return need_polish_; }
  /// Converges those bands once, for their levels' sake. Returns whether that succeeded.
  template <class Scalar>
  bool polish(KohnSham<Scalar>& energy, Orbitals<Scalar>& point);

 private:
  const RunPlan& plan_;
  Journal& journal_;
  Index most_;
  bool need_polish_;
  std::optional<int> renewed_at_;  // an iteration
};

}  // namespace orthowave::detail
