#include "orthowave/ground_state/spin/orbital_orders.hpp"

#include <fmt/format.h>

#include "orthowave/energy/atomic/pauli.hpp"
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

/// The matrix of each spin of a shell, and what it adds to each column of an OnSite.
struct Spins {
  /// Magnetic spinors are taken along the shell's moment, and without their orbital moment.
  Spins(const ShellOccupations& shell, bool is_magnetic) : matrices(shell.matrices) {
    const int count = is_magnetic ? 2 : 1;
    const double capacity = 2.0 / count;
    shares = capacity * Eigen::MatrixXd::Identity(count, count);
    if (shell.imaginary.size() == 0) return;
    const Index size = matrices[0].rows() / 2;
    const Eigen::MatrixXd packed =
        pack_spinor_matrix(matrices[0] + Complex(0, 1) * shell.imaginary);
    const auto part = [&](int a) { return Eigen::MatrixXd::Map(&packed(0, a), size, size); };
    const Vector3 axis = Vector3(part(1).trace(), part(2).trace(), part(3).trace()).normalized();
    matrices.resize(count);
    shares.conservativeResize(Eigen::NoChange, 4);
    for (Index spin = 0; spin < count; ++spin) {
      const Vector3 along = (!is_magnetic ? 0 : spin == 0 ? 1 : -1) * axis;
      const Eigen::MatrixXd sum =
          part(0) + along.x() * part(1) + along.y() * part(2) + along.z() * part(3);
      matrices[spin] = (sum + sum.transpose()) / 2;
      shares.row(spin) << capacity, along.transpose();
    }
  }

  std::vector<Eigen::MatrixXd> matrices;
  Eigen::MatrixXd shares;  // (spin, column)
};

/// The starts that differ, as the Hubbard rows of an OnSite. Symmetry keeps levels that it makes
/// equal filled alike, so under it only the first of such a set is tried.
std::vector<OnSite> other_orders(const GroundState& state, bool has_symmetry) {
  const Index columns = state.occupancies.cols();
  std::vector<OnSite> orders;
  for (Index choice = 0; choice < 7; ++choice) {
    std::map<int, std::vector<Eigen::MatrixXd>> of_atoms;  // the shells of each, for each column
    bool is_new = false;
    for (const ShellOccupations& shell : state.hubbard) {
      std::vector<Eigen::MatrixXd>& whole = of_atoms.try_emplace(shell.atom, columns).first->second;
      const Spins spins(shell, state.density.cols() > 1);
      const Index size = spins.matrices[0].rows(), side = whole[0].rows() + size;
      for (Eigen::MatrixXd& matrix : whole)
        matrix.conservativeResizeLike(Eigen::MatrixXd::Zero(side, side));
      for (Index spin = 0; spin < spins.shares.rows(); ++spin) {
        const Channel channel(spins.matrices[spin]);
        const Eigen::ArrayXd& values = channel.natural.values;
        const Index place = size - channel.electrons - choice;
        if (channel.is_open && channel.electrons > 0 && place >= 0)
          is_new |= choice == 0 ? !has_symmetry && values[place] < nearly_full
                                : !has_symmetry || values[place + 1] - values[place] > 1e-3;
        for (Index column = 0; column < columns; ++column)
          whole[column].bottomRightCorner(size, size) +=
              spins.shares(spin, column) * channel.with_choice(choice);
      }
    }
    if (!is_new) continue;
    OnSite& rows = orders.emplace_back(0, columns);
    for (const auto& [atom, whole] : of_atoms) {
      rows.conservativeResize(rows.rows() + whole[0].size(), columns);
      for (Index column = 0; column < columns; ++column)
        rows.col(column).tail(whole[0].size()) = whole[column].reshaped();
    }
  }
  return orders;
}

}  // namespace

bool seeks_orbital_order(const RunPlan& plan, const GroundState* guess) {
  return !plan.calculation.model.hubbard.empty() &&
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
