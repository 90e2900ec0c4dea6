// Which stages a run takes, as a pure function of what each one found. Nearly all the work is done
// on a cheap model: single precision, on a grid too small for the density. The full grid only
// measures, and each measurement corrects the model.
//
//   cheap descent → measure → corrected descent → measure → … → result
//
// The result always comes from double precision. Where the corrections fail, as they do without a
// gap, plain descents on the full grid take over.
//
// A hybrid's cheap model is PBE. The correction is then its compressed exchange operator, and only
// measurements apply the true one.
#pragma once

#include <optional>

#include "orthowave/energy/term_kinds.hpp"

namespace orthowave::detail {

struct Stage {
  enum class Kind {
    rough,      ///< a descent on the cheap model as it is
    corrected,  ///< one on a model that the last measurement has corrected
    plain,      ///< one on the full grid
    measure,    ///< a single evaluation on the full grid
  };

  Kind kind;
  Precision precision;
  double target;          ///< of the residual
  bool is_cheap = false;  ///< whether it has the cheap model's grid and terms
  double gain = 1;        ///< see Amplifier

  bool can_finish() const { return precision == Precision::full; }
};

/// What a stage found.
struct Finding {
  double residual = 0;
  bool is_final = false;    ///< the run may end on this point, converged or not
  bool is_stopped = false;  ///< by the monitor or the limit on iterations
  bool is_hard = false;     ///< the gap is narrow, or bands are lacking
  bool needs_complex =
      false;  ///< a filled level lies above an empty one, and the orbitals are real
};

/// A stage, with all that the ladder remembers there.
struct Rung {
  Stage stage;
  std::optional<Stage> then = {};  ///< what follows a descent that goes as planned
  double last_residual = HUGE_VAL;
  bool was_cheap = false;      ///< the last corrected descent
  double cheap_reduction = 0;  ///< of the true residual, by the last such descent that was cheap
};

struct Ladder {
  enum class Start { afresh, from_guess, from_result };

  double tolerance;
  double single_floor;  ///< the residual at which the rounding errors of single precision show
  bool has_cheap_model;
  bool stands_in = false;        ///< the cheap model lacks a costly term
  bool as_published = false;     ///< one descent in double precision
  bool is_crude = false;         ///< the first descent's model errs by more than its grid explains
  double tolerance_if_hard = 0;  ///< counts only if it is the wider one

  Rung first(Start start) const;

  /// None if the run has ended.
  std::optional<Rung> next(const Rung& rung, const Finding& found) const;
};

}  // namespace orthowave::detail
