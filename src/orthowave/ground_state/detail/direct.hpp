// Direct minimization: the Kohn–Sham energy handed to the solver core.
#pragma once

#include "orthowave/ground_state/detail/descent.hpp"
#include "orthowave/ground_state/detail/empty_levels.hpp"

namespace orthowave::detail {

class DirectMinimizer {
 public:
  /// `as_published` is Algorithm 4.1 with the settings of section 6.1, and no preconditioner.
  explicit DirectMinimizer(bool as_published) : as_published_(as_published) {}

  /// Makes the next descent keep a longer memory, as a system without a gap needs.
  void expect_no_gap() { has_gap_ = false; }
  bool expects_gap() const { return has_gap_; }
  /// Lets the preconditioner use these levels, which the caller keeps up to date.
  void use_empty_levels(const EmptyLevels& empty) { soft_ = &empty; }

  /// Descends until `watch` ends it, and returns true; or until it stalls. Either way `point` is
  /// the last one that `energy` evaluated.
  template <class Scalar>
  bool descend(KohnSham<Scalar>& energy, Orbitals<Scalar>& point, const Watcher<Scalar>& watch);

 private:
  bool as_published_;
  bool has_gap_ = true;
  const EmptyLevels* soft_ = nullptr;
  double step_ = 0.5;  // carried from one descent to the next
};

}  // namespace orthowave::detail
