// Direct minimization: the Kohn–Sham energy handed to the solver core.
#pragma once

#include "orthowave/ground_state/detail/descent.hpp"
#include "orthowave/ground_state/detail/empty_levels.hpp"

namespace orthowave::detail {

class DirectMinimizer {
 public:
  /// `as_published` is Algorithm 4.1 with the settings of section 6.1, and no preconditioner.
  explicit DirectMinimizer(bool as_published) : as_published_(as_published) {}

  /// Makes later descents keep a longer memory, and follow the lowest empty levels in `empty`.
  void expect_no_gap(EmptyLevels& empty) { empty_ = as_published_ ? nullptr : &empty; }
  bool expects_gap() const { return empty_ == nullptr; }

  /// Descends until `watch` ends it or no step makes progress. `point` is then the last one that
  /// `energy` evaluated.
  template <class Scalar>
  void descend(KohnSham<Scalar>& energy, Orbitals<Scalar>& point, const Watcher<Scalar>& watch);

 private:
  bool as_published_;
  EmptyLevels* empty_ = nullptr;
  double step_ = 0.5;  // carried from one descent to the next
};

}  // namespace orthowave::detail
