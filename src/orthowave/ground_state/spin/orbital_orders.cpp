#include "orthowave/ground_state/spin/orbital_orders.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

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

/// The Hubbard rows of an OnSite, from the spins of each shell of `state`.
OnSite shell_rows(const GroundState& state, const std::vector<Spins>& of_shells) {
  const Index columns = state.occupancies.cols();
  std::map<int, std::vector<Eigen::MatrixXd>> of_atoms;  // the shells of each, for each column
  for (std::size_t s = 0; const auto& [matrices, shares] : of_shells) {
    auto& whole = of_atoms.try_emplace(state.hubbard[s++].atom, columns).first->second;
    const Index size = matrices[0].rows(), side = whole[0].rows() + size;
    for (Index column = 0; column < columns; ++column) {
      whole[column].conservativeResizeLike(Eigen::MatrixXd::Zero(side, side));
      for (Index spin = 0; spin < shares.rows(); ++spin)
        whole[column].bottomRightCorner(size, size) += shares(spin, column) * matrices[spin];
    }
  }
  OnSite rows(0, columns);
  for (const auto& [atom, whole] : of_atoms) {
    rows.conservativeResize(rows.rows() + whole[0].size(), columns);
    for (Index column = 0; column < columns; ++column)
      rows.col(column).tail(whole[0].size()) = whole[column].reshaped();
  }
  return rows;
}

/// The starts that differ. Symmetry keeps levels that it makes
/// equal filled alike, so under it only the first of such a set is tried.
std::vector<OnSite> other_orders(const GroundState& state, bool has_symmetry) {
  std::vector<OnSite> orders;
  for (Index choice = 0; choice < 7; ++choice) {
    std::vector<Spins> of_shells;
    bool is_new = false;
    for (const ShellOccupations& shell : state.hubbard) {
      for (Eigen::MatrixXd& matrix :
           of_shells.emplace_back(shell, state.density.cols() > 1).matrices) {
        const Channel channel(matrix);
        const Eigen::ArrayXd& values = channel.natural.values;
        const Index place = values.size() - channel.electrons - choice;
        if (channel.is_open && channel.electrons > 0 && place >= 0)
          is_new |= choice == 0 ? !has_symmetry && values[place] < nearly_full
                                : !has_symmetry || values[place + 1] - values[place] > 1e-3;
        matrix = channel.with_choice(choice);
      }
    }
    if (is_new) orders.push_back(shell_rows(state, of_shells));
  }
  return orders;
}

}  // namespace

GroundState solve_from_given_shells(const RunPlan& plan, const Context& context) {
  Trials trials(plan, context);
  RunPlan probe = trial_of(plan, 0);
  probe.options.method = Method::scf;
  probe.options.max_iterations = 1;
  probe.options.gap = false;
  GroundState state = trials.run(probe, nullptr, false);
  drop_orbitals(state);
  std::vector<Spins> of_shells;
  for (int last_atom = -1; const ShellOccupations& shell : state.hubbard) {
    std::vector<Eigen::MatrixXd>& matrices =
        of_shells.emplace_back(shell, state.density.cols() > 1).matrices;
    if (std::exchange(last_atom, shell.atom) == shell.atom) continue;
    for (int spin = 0; spin < std::ssize(matrices); ++spin) {
      auto [values, vectors] = RowAlgebra<double>().diagonalize(matrices[spin]);
      for (const ShellStart& given : plan.calculation.electrons.shell_starts) {
        if (given.atom == shell.atom && given.spin == spin && given.index < values.size())
          values[given.index] = given.occupation;
      }
      matrices[spin] =
          RowAlgebra<double>::in_frame(diagonal_matrix<double>(values), vectors.transpose());
    }
  }
  RunPlan started = plan;
  started.filling.shell_occupancies = shell_rows(state, of_shells);
  state = trials.run(started, nullptr, true);
  trials.describe(state);
  return state;
}

bool seeks_orbital_order(const RunPlan& plan, const GroundState* guess) {
  return !plan.calculation.model.hubbard.empty() &&
         plan.calculation.electrons.shell_starts.empty() &&
         !(guess && guess->status != Termination::interrupted && !guess->hubbard.empty());
}

GroundState lowest_orbital_order(const RunPlan& plan, const Context& context, GroundState first) {
  const bool has_symmetry = keeping_spins(plan.reduction.operations).size() > 1;
  const std::vector<OnSite> orders = other_orders(first, has_symmetry);
  Trials trials(plan, context);
  trials.count(first);
  if (orders.empty() || first.status == Termination::interrupted || trials.were_stopped())
    return first;
  RunPlan rough = trial_of(plan, order_tolerance);
  rough.options.start = Start::atomic;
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
  trials.describe(first);
  first.notes.push_back(
      fmt::format("U gives an open shell several minima. Other orders of its orbitals lay at "
                  "{:+.4f} hartree from the first, and {} is kept{}",
                  fmt::join(energies, ", "), has_changed ? "the lowest" : "that",
                  has_symmetry ? ". --no-symmetry also tries orders that break the symmetry" : ""));
  return first;
}

}  // namespace orthowave::detail
