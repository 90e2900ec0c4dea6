#include "orthowave/ground_state/spin/spin_flips.hpp"

#include <cmath>

#include "orthowave/ground_state/run/orbital_values.hpp"
#include "orthowave/ground_state/start/noise.hpp"
#include "orthowave/parallel/row_algebra.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// In hartree. No spin flip gains more than the first, and no triplet rotation more than the
/// second. Below the third, either may win.
constexpr double safe_gap = 0.1, stable_gap = 0.15, doubtful_gap = 0.015;

/// Spins that point against each other, as in a doublet nitrogen atom, open a gap of their own.
/// They show as this much more absolute magnetization than net.
constexpr double opposed_spins = 0.6;

/// A singlet with less absolute magnetization is a closed shell.
constexpr double least_broken_spin = 0.05;

Index filled_in(const OrbitalBlock& block) { return (block.occupations.array() > 0).count(); }

/// What the LDA exchange energy falls by, if the highest electron of a block changes its spin.
double exchange_gain(const GroundState& state, const OrbitalBlock& block,
                     const Communicator& ranks) {
  Field moved = orbital_values(state, block, filled_in(block) - 1, ranks).square();
  moved /= moved.mean() * state.structure.cell.volume();  // an ultrasoft orbital lacks charge
  const Index spins = state.density.cols();
  const auto power = [](double rho) { return rho > 0 ? rho * std::cbrt(rho) : 0; };
  const double sum = parallel_sum(moved.size(), light_work, [&](Range part) {
    double total = 0;
    for (Index i = part.first; i < part.end(); ++i) {
      if (moved[i] < 1e-6) continue;
      const double giver = spins == 1 ? state.density(i, 0) / 2 : state.density(i, block.spin);
      const double taker = spins == 1 ? giver : state.density(i, 1 - block.spin);
      total += power(taker + moved[i]) + power(giver - moved[i]) - power(taker) - power(giver);
    }
    return total;
  });
  return ranks.broadcast(0.75 * std::cbrt(6 / pi) * sum *
                         Grid{state.structure.cell, state.grid}.volume_element());
}

}  // namespace

int multiplicity_of(const GroundState& state) {
  return 1 + static_cast<int>(std::lround(std::abs(state.magnetization)));
}

bool is_broken_singlet(const GroundState& state) {
  return multiplicity_of(state) == 1 && state.absolute_magnetization > least_broken_spin;
}

void take_moments_of(const GroundState& state, Calculation& calculation) {
  calculation.electrons.find_multiplicity = false;
  const bool has_found_moments =
      state.density.cols() == 2 && state.absolute_magnetization > least_broken_spin;
  for (Index a = 0; Atom & atom : calculation.structure.atoms) {
    atom.moment = has_found_moments ? state.moments[a] : state.structure.atoms[a].moment;
    atom.direction = state.structure.atoms[a++].direction;
  }
  direct_moments(calculation);
}

bool may_gain_by_spin_flip(const GroundState& state, const Communicator& ranks) {
  const int minority = state.density.cols() == 2 && state.magnetization >= 0 ? 1 : 0;
  const OrbitalBlock& block = state.blocks[minority * state.blocks.size() / 2];
  if (filled_in(block) == 0) return false;
  if (state.absolute_magnetization > std::abs(state.magnetization) + opposed_spins) return true;
  const double gap = state.gap.value_or(safe_gap);
  return gap < doubtful_gap || (gap < safe_gap && gap < exchange_gain(state, block, ranks));
}

// In a stretched bond, exchange alone would give way at a gap of 1.7 times a flip's gain. An atom
// follows Hund's rule instead.
bool may_break_symmetry(const GroundState& state, const Communicator& ranks) {
  if (!state.spin_squared || state.structure.atoms.size() == 1 || multiplicity_of(state) > 1 ||
      is_broken_singlet(state))
    return false;
  const double gap = state.gap.value_or(stable_gap);
  return gap < doubtful_gap ||
         (gap < stable_gap && gap < 2 * exchange_gain(state, state.blocks.front(), ranks));
}

GroundState with_triplet_rotation(const GroundState& closed, std::uint64_t seed) {
  constexpr double angle = 0.5, window = 0.05;  // levels further apart than the gap take less part
  const OrbitalBlock& source = closed.blocks.front();
  const Index filled = filled_in(source), empty = source.eigenvalues.size() - filled;
  const Eigen::VectorXd& levels = source.eigenvalues;
  Matrix<Complex> turns(empty, filled);
  for (Index n = 0; n < turns.size(); ++n) {
    const double excess =
        levels[filled + n % empty] - levels[filled] + levels[filled - 1] - levels[n / empty];
    turns(n) =
        (scrambled(scrambled(seed) + n) % 2 == 0 ? 1 : -1) / (1 + std::pow(excess / window, 2));
  }
  turns *= angle / turns.norm();

  GroundState start;
  start.structure = closed.structure;
  start.real_orbitals = closed.real_orbitals;
  start.residual = HUGE_VAL;
  for (const int spin : {0, 1}) {
    const Matrix<Complex> own = (1.0 - 2 * spin) * turns;
    const auto fetch = [&source, own](Index first, Index count) {
      Eigen::MatrixXcd x = source.columns(first, count);
      RowAlgebra<Complex>::add_product(source.columns(own.cols(), own.rows()),
                                       own.middleCols(first, count), x);
      return x;
    };
    start.blocks.push_back({source.kpoint,
                            spin,
                            levels.head(filled),
                            Eigen::VectorXd::Ones(filled),
                            source.miller,
                            {},
                            fetch});
  }
  return start;
}

}  // namespace orthowave::detail
