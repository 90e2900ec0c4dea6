// Which stages a run takes. Nearly all the work is done on a cheap model: single precision, on a
// grid too small for the density. The full grid only measures, and each measurement corrects it.
//
//   cheap descent → measure → corrected descent → measure → … → result
//
// The result always comes from a measurement in double precision. Where the corrections fail, as
// they do without a gap, plain descents on the full grid take over.
//
// A hybrid's cheap model is PBE. The correction is then its compressed exchange operator, and only
// measurements apply the true one.
#pragma once

#include <deque>

#include "orthowave/energy/system.hpp"
#include "orthowave/ground_state/run_plan.hpp"

namespace orthowave::detail {

struct Stage {
  enum class Kind {
    rough,      ///< a descent on the cheap model as it is
    corrected,  ///< one on that model, corrected by the last measurement
    plain,      ///< one on the full grid
    measure,    ///< a single evaluation on the full grid
  };

  Kind kind;
  Precision precision;
  const System* system;  ///< the grid, with the basis and the terms on it
  double target;         ///< of the residual
  double gain = 1;       ///< see Amplifier

  bool can_finish() const { return precision == Precision::full; }
};

/// Ends a descent in single precision when rounding errors keep its residual from falling.
class NoiseWatch {
 public:
  explicit NoiseWatch(double floor) : floor_(floor) {}

  bool sees_only_noise(double residual) {
    constexpr int patience = 3;
    idle_steps_ = residual < 0.7 * least_ ? 0 : idle_steps_ + 1;
    if (idle_steps_ == 0) least_ = residual;
    return least_ < 4 * floor_ && idle_steps_ > patience;
  }

 private:
  double floor_;
  double least_ = HUGE_VAL;
  int idle_steps_ = 0;
};

class Ladder {
 public:
  Ladder(const RunPlan& plan, const System& exact);

  enum class Start { afresh, from_guess, from_result };
  void begin(Start start);

  double single_floor() const { return single_floor_; }

  /// The stage that is due.
  const Stage& next() const { return stages_.front(); }

  Stage take() {
    const Stage stage = next();
    stages_.pop_front();
    return stage;
  }

  /// Plans on from a measurement that has not ended the run.
  void go_on_from(double residual, Precision measured_in);

  /// Plans plain descents for the rest.
  void give_up_cheap_model(double residual = HUGE_VAL);

  /// Plans just the evaluation that a result needs.
  void wind_up() { stages_ = {measurement(Precision::full)}; }

 private:
  Stage measurement(Precision precision) const {
    return {Stage::Kind::measure, precision, &exact_, tolerance_};
  }
  const System& small_system();
  void descend_in_single_precision();

  const RunPlan& plan_;
  const System& exact_;
  std::optional<System> small_;
  std::optional<GridShape> small_grid_;  // unset if it would not pay
  GridShape small_grid_of_orbitals_;
  bool is_hybrid_;
  double tolerance_;
  double single_floor_;  // the residual at which the rounding errors of single precision show
  double last_residual_ = HUGE_VAL;
  bool was_small_ = false;      // the grid of the last corrected descent
  double small_reduction_ = 0;  // of the true residual, by the last such descent on the small grid
  std::deque<Stage> stages_;
};

}  // namespace orthowave::detail
