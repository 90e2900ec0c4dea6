#include "orthowave/ground_state/run/ladder.hpp"

#include <algorithm>
#include <utility>

namespace orthowave::detail {
namespace {

/// About the residual that the small grid's errors leave, and those of a crude model.
constexpr double rough_target = 5e-3, crude_target = 3e-2;

/// A corrected descent must lower the true residual by this factor.
constexpr double least_reduction = 0.4;

/// With PBE in place of a hybrid it does about this well, and a poorer one still saves exchange.
constexpr double hybrid_reduction = 0.1;
constexpr double least_hybrid_reduction = 0.7;

/// A descent aims below the tolerance, so that one measurement in double precision may be enough.
constexpr double margin_of_corrected = 0.7;
constexpr double margin_of_plain = 0.9;

/// What it is likely to. The farther the model's solution was from the true one, the worse the
/// model.
double likely_reduction(double residual) { return std::clamp(3 * residual, 0.01, 0.03); }

Stage measurement(const Ladder& ladder, Precision precision) {
  return {Stage::Kind::measure, precision, ladder.tolerance};
}

Stage plain_descent(const Ladder& ladder, Precision precision) {
  return {Stage::Kind::plain, precision,
          precision == Precision::full
              ? ladder.tolerance
              : std::max(margin_of_plain * ladder.tolerance, ladder.single_floor)};
}

Rung with(Rung rung, const Stage& stage, std::optional<Stage> then = {}) {
  rung.stage = stage;
  rung.then = then;
  return rung;
}

/// Plain descents for the rest.
Rung without_corrections(const Ladder& ladder, const Rung& rung, double residual = HUGE_VAL) {
  const Stage single = plain_descent(ladder, Precision::single);
  const Stage full = plain_descent(ladder, Precision::full);
  return residual > 3 * single.target ? with(rung, single, full) : with(rung, full);
}

Rung after_measurement(const Ladder& ladder, Rung rung, double residual) {
  const auto [tolerance, floor, has_cheap_model, stands_in, as_published, is_crude, if_hard] =
      ladder;
  const Stage last_word = measurement(ladder, Precision::full);
  const bool was_double = rung.stage.precision == Precision::full;
  if (!was_double && residual <= std::max(tolerance, floor)) return with(rung, last_word);
  const double reduction = residual / std::exchange(rung.last_residual, residual);
  if (!(reduction < (stands_in ? least_hybrid_reduction : least_reduction)))
    return without_corrections(ladder, rung, residual);
  if (std::exchange(rung.was_cheap, false)) rung.cheap_reduction = reduction;

  // The small grid serves again only if its last reduction would be enough.
  const double expected = rung.cheap_reduction * residual;
  const bool is_cheap =
      stands_in || (has_cheap_model && expected < std::max(tolerance, was_double ? 0 : floor));
  if (!is_cheap && (!was_double || residual > 30 * floor))
    return with(rung, plain_descent(ladder, Precision::single), last_word);
  rung.was_cheap = is_cheap;

  double target = is_cheap ? likely_reduction(residual) * residual : 0;
  if (target < 3 * tolerance) target = margin_of_corrected * tolerance;
  // Only a measurement in double precision is worth amplifying.
  if (!was_double) target = std::max(target, floor);
  const double gain = was_double && target < 3 * floor ? 4 * floor / target : 1;
  const bool may_end = std::max(target, is_cheap ? expected : 0) <
                       std::max(tolerance, (stands_in ? 1.1 : 5) * floor);
  return with(rung, {Stage::Kind::corrected, Precision::single, target, is_cheap, gain},
              may_end || gain > 1 ? last_word : measurement(ladder, Precision::single));
}

}  // namespace

Rung Ladder::first(Start start) const {
  const Stage check = measurement(*this, Precision::single);
  const Stage last_word = measurement(*this, Precision::full);
  const Rung rung{.stage = check, .cheap_reduction = stands_in ? hybrid_reduction : 0};
  if (as_published) return with(rung, plain_descent(*this, Precision::full));
  if (start == Start::from_result) return with(rung, last_word);
  if (!has_cheap_model) return with(rung, plain_descent(*this, Precision::single), last_word);
  if (start == Start::from_guess) return rung;
  return with(rung,
              {Stage::Kind::rough, Precision::single,
               std::max(is_crude ? crude_target : rough_target, tolerance), true},
              check);
}

std::optional<Rung> Ladder::next(const Rung& rung, const Finding& found) const {
  if (found.is_hard && tolerance < tolerance_if_hard) {
    Ladder looser = *this;
    looser.tolerance = tolerance_if_hard;
    return looser.next(rung, found);
  }
  const Stage& stage = rung.stage;
  if (found.needs_complex) return without_corrections(*this, rung);
  if (found.is_final && stage.can_finish()) return std::nullopt;
  if (found.is_stopped) return with(rung, measurement(*this, Precision::full));
  if (stage.kind == Stage::Kind::measure)
    return found.is_hard ? without_corrections(*this, rung, found.residual)
                         : after_measurement(*this, rung, found.residual);
  if (found.is_hard && stage.gain == 1 && stage.kind != Stage::Kind::plain)
    return without_corrections(*this, rung);
  return with(rung, rung.then.value());
}

}  // namespace orthowave::detail
