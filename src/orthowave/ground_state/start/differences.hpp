// How a state differs from the one that a plan asks for: the one test of "the same problem".
#pragma once

#include "orthowave/ground_state/run_plan.hpp"

namespace orthowave::detail {

/// Of the cells, or of the atom that is farthest off.
double distance_between(const Structure& a, const Structure& b);

/// By their numbers, since the same file may have another path.
bool are_same_pseudopotentials(const Pseudopotentials& a, const Pseudopotentials& b);

/// The first atom whose moment points against the pattern of the starting moments of `atoms`. If
/// it `counts_losses`, so does one that has lost a large starting moment.
std::optional<Eigen::Index> out_of_pattern(const std::vector<Atom>& atoms,
                                           const Eigen::VectorXd& moments, bool counts_losses);

class Differences {
 public:
  Differences(const RunPlan& plan, const GroundState& state)
      : Differences(plan.calculation, plan.filling, plan.reduction, state) {}
  /// For a reduced calculation.
  Differences(const Calculation& wanted, const Filling& filling, const Reduction& reduction,
              const GroundState& state);

  /// Why the state's orbitals cannot be a start. Empty if they can.
  std::string misfit() const;

  /// Whether a state that fits needs nothing but a measurement.
  bool is_same_problem() const {
    return !magnetization_ && !smearing_ && !components_ && !cutoff_ && distance_ < 1e-11;
  }

  /// Whether a state that fits is near enough to have the same spin.
  bool is_near() const { return distance_ < same_spin_distance; }
  static constexpr double same_spin_distance = 0.3;  // bohr

  /// Whether the state, which `stored` gave, has the potential that is wanted, as far as the digits
  /// of an input can say.
  bool is_same_potential(const Calculation& stored) const;

 private:
  bool has_other_order(const Calculation& stored) const;

  const Calculation& wanted_;
  const GroundState& state_;
  bool atoms_, moments_, electrons_, spins_, magnetization_, smearing_, components_, cutoff_;
  bool kpoints_ = true;
  double distance_ = HUGE_VAL;
  std::string counts_;
};

}  // namespace orthowave::detail
