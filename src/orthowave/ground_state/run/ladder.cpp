#include "orthowave/ground_state/run/ladder.hpp"

#include <cmath>

#include "orthowave/energy/xc/functional.hpp"

namespace orthowave::detail {
namespace {

/// Of the points that the orbitals' density needs along each axis. A closer model pays where the
/// products cost as much as the transforms: with k-points, and with ultrasoft projectors.
constexpr double small_grid_share = 0.66;
constexpr double closer_grid_share = 0.78;

/// With more orbitals in a block than this, the products outweigh the transforms.
constexpr int most_orbitals_for_small_grid = 100;

/// About the residual that the small grid's errors leave.
constexpr double rough_target = 5e-3;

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

/// Orbitals that the cutoff cuts short have too much weight where a small grid goes wrong.
bool has_converged_cutoff(const Calculation& calculation) {
  return std::ranges::all_of(calculation.pseudopotentials, [&](const auto& entry) {
    return calculation.basis.ecut >= 0.6 * entry.second.suggested_cutoff;
  });
}

double single_floor_of(const RunPlan& plan, const System& system) {
  const double of_orbital = plan.options.method == Method::scf
                                ? 1.5e-5
                                : 1.5e-6 * std::max(1.0, plan.calculation.basis.ecut / 15);
  // Ultrasoft couplings are large, and nearly cancel.
  const double of_couplings =
      system.ions.are_augmented() && plan.options.method != Method::scf ? 2.2 : 1;
  return of_couplings * of_orbital * std::sqrt(plan.filling.electrons() / plan.filling.capacity);
}

}  // namespace

Ladder::Ladder(const RunPlan& plan, const System& exact)
    : plan_(plan),
      exact_(exact),
      is_hybrid_(is_hybrid(exact.model)),
      tolerance_(plan.options.tolerance),
      single_floor_(single_floor_of(plan, exact)) {
  const Cell& cell = exact.grid.cell_of_basis();
  const BasisSettings& basis = plan.calculation.basis;
  const bool is_augmented = exact.ions.are_augmented();
  small_grid_of_orbitals_ =
      small_grid(cell, basis.ecut,
                 is_augmented || basis.kpoints.size() > 1 ? closer_grid_share : small_grid_share);
  const Grid small{cell, is_augmented ? small_grid(cell, basis.ecut, 1) : small_grid_of_orbitals_};
  const bool fits = std::ranges::equal(small.shape, exact.grid.shape, std::less_equal());
  const Index points = Grid{cell, small_grid_of_orbitals_}.size();
  if (fits && 3 * points <= 2 * exact.grid.size() && has_converged_cutoff(plan.calculation) &&
      std::ranges::max(plan.filling.orbitals) <= most_orbitals_for_small_grid)
    small_grid_ = small.shape;
  if (!is_hybrid_) return;
  small_reduction_ = hybrid_reduction;
  if (!small_grid_) small_grid_ = small_grid_of_orbitals_ = exact.orbital_fields().grid().shape;
}

const System& Ladder::small_system() {
  if (!small_) small_.emplace(exact_, *small_grid_, small_grid_of_orbitals_);
  return *small_;
}

void Ladder::begin(Start start) {
  last_residual_ = HUGE_VAL;
  if (plan_.options.method == Method::afbb_paper) {
    stages_ = {{Stage::Kind::plain, Precision::full, &exact_, tolerance_}};
  } else if (start == Start::from_result) {
    wind_up();
  } else if (!small_grid_) {
    descend_in_single_precision();
  } else if (start == Start::from_guess) {
    stages_ = {measurement(Precision::single)};
  } else {
    stages_ = {{Stage::Kind::rough, Precision::single, &small_system(),
                std::max(rough_target, tolerance_)},
               measurement(Precision::single)};
  }
}

void Ladder::descend_in_single_precision() {
  stages_ = {{Stage::Kind::plain, Precision::single, &exact_,
              std::max(margin_of_plain * tolerance_, single_floor_)},
             measurement(Precision::full)};
}

void Ladder::go_on_from(double residual, Precision measured_in) {
  const bool was_double = measured_in == Precision::full;
  if (!was_double && residual <= std::max(tolerance_, single_floor_)) return wind_up();
  const double reduction = residual / std::exchange(last_residual_, residual);
  if (!(reduction < (is_hybrid_ ? least_hybrid_reduction : least_reduction)))
    return give_up_cheap_model(residual);

  if (std::exchange(was_small_, false)) small_reduction_ = reduction;
  // The small grid serves again only if its last reduction would be enough.
  const double expected = small_reduction_ * residual;
  const bool stays_small =
      is_hybrid_ ||
      (small_grid_ && expected < std::max(tolerance_, was_double ? 0 : single_floor_));
  if (!stays_small && (!was_double || residual > 30 * single_floor_))
    return descend_in_single_precision();
  was_small_ = stays_small;

  double target = stays_small ? likely_reduction(residual) * residual : 0;
  if (target < 3 * tolerance_) target = margin_of_corrected * tolerance_;
  // Only a measurement in double precision is worth amplifying.
  if (!was_double) target = std::max(target, single_floor_);
  const double gain = was_double && target < 3 * single_floor_ ? 4 * single_floor_ / target : 1;
  const bool may_end = std::max(target, stays_small ? expected : 0) <
                       std::max(tolerance_, (is_hybrid_ ? 1.1 : 5) * single_floor_);
  stages_ = {{Stage::Kind::corrected, Precision::single, stays_small ? &small_system() : &exact_,
              target, gain},
             measurement(may_end ? Precision::full : Precision::single)};
}

void Ladder::give_up_cheap_model(double residual) {
  const double target = std::max(margin_of_plain * tolerance_, single_floor_);
  stages_ = {{Stage::Kind::plain, Precision::full, &exact_, tolerance_}};
  if (residual > 3 * target)
    stages_.push_front({Stage::Kind::plain, Precision::single, &exact_, target});
}

}  // namespace orthowave::detail
