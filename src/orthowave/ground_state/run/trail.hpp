// What the runs at earlier geometries leave for the next: orbitals to extrapolate, the minimizer's
// secant pairs and levels, and the set-up that does not depend on the positions.
#pragma once

#include "orthowave/ground_state/direct/direct.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/ground_state/start/orbital_history.hpp"

namespace orthowave::detail {

class Trail {
 public:
  /// If it `keeps_first`, all geometries lie around the first.
  explicit Trail(bool keeps_first) : keeps_first_(keeps_first) {}

  /// Begins a run, and forgets whatever does not fit it.
  void meet(const RunPlan& plan);

  void forget_orbitals() { last_plan_.reset(); }

  /// Whether the atoms have gone so far that the levels above the filled ones should be renewed.
  bool has_stale_levels() const { return has_stale_levels_; }

  const LastingParts* parts() const { return parts_ ? &*parts_ : nullptr; }
  void keep_parts_of(const System& exact, const System* cheap);

  template <class Single>
  const OrbitalHistory<Single>& history() const {
    return std::get<OrbitalHistory<Single>>(histories_);
  }

  template <class Double>
  void add(const KohnSham<Double>& energy, const Orbitals<Double>& point, int most) {
    if (is_complex<Double>) std::get<OrbitalHistory<float>>(histories_) = {};
    std::get<OrbitalHistory<SingleOf<Double>>>(histories_).add(energy, point, most, keeps_first_);
  }

  std::optional<DirectMinimizer> minimizer;
  std::optional<EmptyLevels> empty_levels;
  bool has_begun = false;  ///< an earlier geometry has had the noise that breaks symmetry

 private:
  bool keeps_first_;
  std::optional<RunPlan> last_plan_;
  std::optional<LastingParts> parts_;
  std::tuple<OrbitalHistory<float>, OrbitalHistory<std::complex<float>>> histories_;
  Structure of_levels_;
  bool has_stale_levels_ = true;
};

}  // namespace orthowave::detail
