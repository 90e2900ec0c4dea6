#include "orthowave/ground_state/spin/orbital_orders.hpp"

#include <fmt/format.h>

#include "orthowave/ground_state/objective/stored_parts.hpp"
#include "orthowave/ground_state/run/trail.hpp"

namespace orthowave::detail {
namespace {

/// Occupations between these are neither full nor empty. Bonds leave an empty orbital less.
constexpr double nearly_empty = 0.35, nearly_full = 0.65;
constexpr double order_tolerance = 3e-3;
/// In hartree. It is well above the error of a trial.
constexpr double least_gain = 2e-4;

/// One spin of one shell.
struct Channel {
  explicit Channel(const Eigen::MatrixXd& matrix)
      : natural(RowAlgebra<double>().diagonalize(matrix)) {
    const Index full = (natural.values.array() >= nearly_full).count(),
                undecided = (natural.values.array() > nearly_empty).count() - full;
    electrons = full + (undecided + 1) / 2;
    const bool is_closed = electrons == 0 || electrons == matrix.rows() ||
                           (electrons == 3 && matrix.rows() == 5);  // as t₂g is
    is_open = undecided > 0 || !is_closed;
  }

  /// The last electron goes to the empty orbital of this number, or at 0 stays where it is.
  Eigen::MatrixXd with_choice(Index choice) const {
    const Index size = natural.values.size(), last = size - electrons;
    Eigen::VectorXd filled = Eigen::VectorXd::Zero(size);
    filled.tail(electrons).setOnes();
    if (is_open && electrons > 0 && choice <= last) std::swap(filled[last], filled[last - choice]);
    return RowAlgebra<double>::in_frame(Eigen::MatrixXd(filled.asDiagonal()),
                                        natural.vectors.transpose());
  }

  Spectrum<double> natural;
  Index electrons;
  bool is_open;
};

/// The starts that differ, as the Hubbard rows of an OnSite. Symmetry keeps levels that it makes
/// equal filled alike, so under it only the first of such a set is tried.
std::vector<OnSite> other_orders(const GroundState& state, bool has_symmetry) {
  const Index spins = state.density.cols();
  std::vector<OnSite> orders;
  for (Index choice = 0; choice < 7; ++choice) {
    std::map<int, std::vector<Eigen::MatrixXd>> of_atoms;  // the shells of each, for each spin
    bool is_new = false;
    for (const ShellOccupations& shell : state.hubbard) {
      std::vector<Eigen::MatrixXd>& whole = of_atoms.try_emplace(shell.atom, spins).first->second;
      for (Index spin = 0; spin < spins; ++spin) {
        const Channel channel(shell.matrices[spin]);
        const Eigen::ArrayXd& values = channel.natural.values;
        const Index size = values.size(), place = size - channel.electrons - choice;
        if (channel.is_open && channel.electrons > 0 && place >= 0)
          is_new |= choice == 0 ? !has_symmetry && values[place] < nearly_full
                                : !has_symmetry || values[place + 1] - values[place] > 1e-3;
        whole[spin].conservativeResizeLike(
            Eigen::MatrixXd::Zero(whole[spin].rows() + size, whole[spin].rows() + size));
        whole[spin].bottomRightCorner(size, size) = channel.with_choice(choice) * 2 / spins;
      }
    }
    if (!is_new) continue;
    OnSite& rows = orders.emplace_back(0, spins);
    for (const auto& [atom, whole] : of_atoms) {
      rows.conservativeResize(rows.rows() + whole[0].size(), spins);
      for (Index spin = 0; spin < spins; ++spin)
        rows.col(spin).tail(whole[0].size()) = whole[spin].reshaped();
    }
  }
  return orders;
}

}  // namespace

bool seeks_orbital_order(const RunPlan& plan, const GroundState* guess) {
  return !plan.calculation.model.hubbard.empty() && plan.filling.components == 1 &&
         !(guess && guess->status != Termination::interrupted && !guess->hubbard.empty());
}

GroundState lowest_orbital_order(const RunPlan& plan, const Context& context, GroundState first) {
  const bool has_symmetry = keeping_spins(plan.reduction.operations).size() > 1;
  const std::vector<OnSite> orders = other_orders(first, has_symmetry);
  if (orders.empty() || first.status == Termination::interrupted) return first;
  Trials trials(context);
  trials.count(first);
  RunPlan rough = plan;
  rough.options.tolerance = std::max(plan.options.tolerance, order_tolerance);
  rough.options.forces = rough.options.stress = rough.options.charges = false;
  rough.options.start = Start::atomic;
  rough.trail = nullptr;
  std::optional<GroundState> lowest;
  std::vector<double> energies;
  const double first_energy = trials.energy_of(first);
  for (const OnSite& order : orders) {
    rough.filling.shell_occupancies = order;
    GroundState state = trials.run(rough, nullptr, false);
    if (trials.were_stopped()) break;
    energies.push_back(trials.energy_of(state) - first_energy);
    if (energies.back() < (lowest ? trials.energy_of(*lowest) - first_energy : -least_gain))
      lowest = std::move(state);
  }
  const bool has_changed = lowest.has_value();
  if (lowest) {
    if (plan.trail) plan.trail->forget_orbitals();
    drop_orbitals(first);
    first = trials.run(plan, &*lowest, true);
  }
  if (trials.were_stopped()) first.status = Termination::interrupted;
  trials.describe(first);
  first.notes.push_back(
      fmt::format("U gives an open shell several minima. Other orders of its orbitals lay at "
                  "{:+.4f} hartree from the first, and {} is kept{}",
                  fmt::join(energies, ", "), has_changed ? "the lowest" : "that",
                  has_symmetry ? ". --no-symmetry also tries orders that break the symmetry" : ""));
  return first;
}

}  // namespace orthowave::detail
