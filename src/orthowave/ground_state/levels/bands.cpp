#include "orthowave/ground_state/bands.hpp"

#include <algorithm>
#include <limits>

#include "orthowave/energy/atomic/pauli.hpp"
#include "orthowave/ground_state/levels/lobpcg.hpp"
#include "orthowave/ground_state/levels/projections.hpp"
#include "orthowave/ground_state/objective/smearing.hpp"
#include "orthowave/ground_state/objective/stored_parts.hpp"
#include "orthowave/ground_state/plan.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/ground_state/start/start.hpp"
#include "orthowave/pseudo/pseudo_atom.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {
namespace {

using detail::Index;

using detail::Complex;

/// Finds the orbitals of each block of a system with these k-points, and gives them to `take` with
/// their levels.
using BlockTaker =
    std::function<void(Index b, const Eigen::ArrayXd& levels, const Eigen::MatrixXcd& x)>;
using BlockFinder =
    std::function<void(detail::Hamiltonian<Complex>&, Index first_kpoint, const BlockTaker& take)>;

/// Returns whether they converged.
bool find_lowest_levels(detail::Hamiltonian<Complex>& hamiltonian, Index count, double tolerance,
                        const BlockTaker& take) {
  const detail::System& system = hamiltonian.system();
  const detail::Blocks& blocks = system.blocks;
  // Spare vectors, which need not converge, keep a level from being missed at the top.
  const Index columns = count + 2 + count / 8;
  Eigen::ArrayXd limits = Eigen::ArrayXd::Constant(columns, 0.03);
  limits.head(count) = tolerance;
  for (Index b = 0; b < blocks.size(); ++b) {
    if (blocks[b].waves->dimension() < 3 * columns) {
      throw InputError("there are too few plane waves for so many bands: ask for fewer");
    }
  }
  return 0 == blocks.sum([&](Index b) {
    auto x = detail::starting_vectors(system, hamiltonian, b, columns, Start::atomic, 1).x;
    const detail::Eigenpairs found =
        detail::Lobpcg<Complex>(blocks, hamiltonian)
            .solve(
                b, x, x.leftCols(0), [&](const Eigen::ArrayXd& /*values*/) { return limits; }, 300);
    x.conservativeResize(Eigen::NoChange, count);
    take(b, found.values.head(count), x);
    return found.converged ? 0.0 : 1.0;
  });
}

/// What is found for each level of one spin, in the order in which a block gives it.
std::vector<Eigen::MatrixXd*> tables_of(Bands& bands, Index spin) {
  std::vector<Eigen::MatrixXd*> tables = {&bands.levels[spin]};
  for (Eigen::MatrixXd& along : bands.spins) tables.push_back(&along);
  for (BandProjection& projection : bands.projections) {
    tables.push_back(&projection.weights[spin]);
    for (Eigen::MatrixXd& along : projection.spins) tables.push_back(&along);
  }
  return tables;
}

/// Fills in the levels of `bands`, which have their shape, and if it `projects` their projections.
void fill_bands(const Calculation& calculation, const GroundState& state,
                const std::vector<KPoint>& kpoints, bool projects, const Communicator& ranks,
                const BlockFinder& find, Bands& bands) {
  const detail::ScopedThreads threads(plan(calculation, {}, ranks).threads);
  const auto spins = static_cast<int>(bands.levels.size());
  const Index count = bands.levels[0].rows();
  if (state.blocks.front().components == 2) bands.spins.assign(3, bands.levels[0]);
  for (int atom = 0; projects && atom < std::ssize(state.structure.atoms); ++atom) {
    for (const AtomicOrbital& shell :
         detail::shells_of(calculation.pseudopotentials.at(state.structure.atoms[atom].species())))
      bands.projections.push_back({atom, detail::name_of(shell), bands.levels, bands.spins});
  }
  const bool is_off_axis = detail::has_left_axis(state);
  // A few k-points at a time, since each has plane waves of its own.
  const Index batch = 16 * ranks.size();
  for (Index first = 0; first < std::ssize(kpoints); first += batch) {
    const Index size = std::min(batch, std::ssize(kpoints) - first);
    BasisSettings basis{state.ecut, state.grid, {&kpoints[first], &kpoints[first] + size}};
    basis.ecutrho = calculation.basis.ecutrho;
    const detail::System system(state.structure, calculation.pseudopotentials,
                                detail::is_hybrid(calculation.model) ? Model() : calculation.model,
                                basis, static_cast<int>(state.density.cols()), ranks,
                                {.is_off_axis = is_off_axis});
    detail::Hamiltonian<Complex> hamiltonian(system, false);
    const detail::Ions ions = projects ? system.ions.with_shells(state.ecut) : system.ions;
    detail::BlockValues found(system.blocks.size());  // a column of each table
    const Index tables = std::ssize(tables_of(bands, 0));
    find(hamiltonian, first, [&](Index b, const Eigen::ArrayXd& levels, const Eigen::MatrixXcd& x) {
      Eigen::ArrayXXd columns(count, tables);
      columns.col(0) = levels;
      if (!bands.spins.empty()) {
        columns.middleCols(1, 3) =
            detail::pauli_products(hamiltonian.overlapped(b, x), x).bottomRows(3).transpose();
        system.blocks.group().sum({&columns(0, 1), &columns(0, 1) + 3 * count});
      }
      if (!bands.projections.empty())
        columns.rightCols(tables - 1 - std::ssize(bands.spins)) =
            detail::shares_of_shells(hamiltonian, ions, b, x).transpose();
      found[b] = columns.reshaped();
    });
    found = system.blocks.from_all_groups(found);
    for (Index i = 0; i < spins * size; ++i) {
      for (Index number = 0; Eigen::MatrixXd * table : tables_of(bands, i / size))
        table->col(first + i % size) = found[i].segment(count * number++, count);
    }
  }
}

Bands solve_for_bands(const Calculation& calculation, const GroundState& state,
                      std::vector<KPoint> kpoints, int count, double tolerance, bool projects,
                      const Communicator& ranks) {
  if (count < 1 || count > state.plane_waves)
    throw InputError("the number of bands is out of range");
  detail::require(calculation.model, detail::Use::other_kpoints);
  if (std::ranges::any_of(kpoints, [](const KPoint& point) { return !point.k.isZero(0); }))
    detail::require(calculation.model, detail::Use::kpoints);
  Bands bands{kpoints,
              std::vector<Eigen::MatrixXd>(state.blocks.back().spin + 1,
                                           Eigen::MatrixXd::Zero(count, std::ssize(kpoints)))};
  for (KPoint& point : kpoints) point.k -= point.k.array().round().matrix();
  const auto find = [&](detail::Hamiltonian<Complex>& hamiltonian, Index /*first*/,
                        const BlockTaker& take) {
    hamiltonian.set_densities(detail::densities_of(state));
    hamiltonian.bound_kinetic_potential(true);
    bands.converged &= find_lowest_levels(hamiltonian, count, tolerance, take);
  };
  fill_bands(calculation, state, kpoints, projects, ranks, find, bands);
  return bands;
}

}  // namespace

Bands band_energies(const Calculation& calculation, const GroundState& state,
                    const std::vector<KPoint>& kpoints, int count, double tolerance,
                    const Communicator& ranks) {
  return solve_for_bands(calculation, state, kpoints, count, tolerance, false, ranks);
}

Bands projected_bands(const Calculation& calculation, const GroundState& state,
                      const std::vector<KPoint>& kpoints, int count, double tolerance,
                      const Communicator& ranks) {
  return solve_for_bands(calculation, state, kpoints, count, tolerance, true, ranks);
}

Bands projected_bands(const Calculation& calculation, const GroundState& state,
                      const Communicator& ranks) {
  Bands bands = stored_bands(state);
  // Whole occupations may give the spins different numbers of levels.
  const std::vector<Eigen::MatrixXd> stored = bands.levels;
  const Index most = std::max(stored.front().rows(), stored.back().rows());
  for (Eigen::MatrixXd& levels : bands.levels) levels.setZero(most, levels.cols());
  const auto find = [&](detail::Hamiltonian<Complex>& hamiltonian, Index first,
                        const BlockTaker& take) {
    const detail::Blocks& blocks = hamiltonian.system().blocks;
    for (int index = 0, b = 0; index < blocks.total(); ++index) {
      const bool is_mine = b < blocks.size() && blocks[b].index == index;
      const int spin = blocks.spin_of(index);
      const OrbitalBlock& block =
          state.blocks[spin * bands.kpoints.size() + first + index % blocks.kpoints().size()];
      Eigen::MatrixXcd x = detail::copy_of_columns<Complex>(
          block, stored[spin].rows(), ranks, is_mine ? blocks[b].waves.get() : nullptr);
      x.conservativeResizeLike(Eigen::MatrixXcd::Zero(x.rows(), most));
      if (is_mine) take(b++, Eigen::ArrayXd::Zero(most), x);
    }
  };
  fill_bands(calculation, state, bands.kpoints, true, ranks, find, bands);
  bands.levels = stored;
  for (BandProjection& projection : bands.projections) {
    for (std::size_t spin = 0; spin < stored.size(); ++spin)
      projection.weights[spin].conservativeResize(stored[spin].rows(), Eigen::NoChange);
  }
  return bands;
}

void detail::add_unweighted_levels(const Calculation& calculation, const Communicator& ranks,
                                   GroundState& state) {
  std::vector<KPoint> kpoints;
  for (const Vector3& k : calculation.basis.unweighted_kpoints) kpoints.push_back({k, 0});
  if (kpoints.empty() || state.status == Termination::interrupted) return;
  const Index count =
      std::max(state.blocks.front().eigenvalues.size(), state.blocks.back().eigenvalues.size());
  const Bands bands =
      band_energies(calculation, state, kpoints, static_cast<int>(count), 1e-5, ranks);
  if (!bands.converged && state.converged()) state.status = Termination::iteration_limit;

  const Electrons& electrons = calculation.electrons;
  const Filling smoothed(calculation);
  const int capacity =
      bands.levels.size() == 2 || smoothed.components == 2 ? 1 : electrons.per_orbital;
  for (int spin = 0; spin < std::ssize(bands.levels); ++spin) {
    const auto fermi_level =
        spin == 1 && state.fermi_level_down ? state.fermi_level_down : state.fermi_level;
    const auto filling = [&](double level) {
      return capacity * occupation(smoothed.smearing, (level - *fermi_level) / smoothed.width);
    };
    Eigen::VectorXd whole = (spin == 0 ? state.blocks.front() : state.blocks.back()).occupations;
    whole.conservativeResizeLike(Eigen::VectorXd::Zero(count));
    for (Index k = 0; k < std::ssize(kpoints); ++k) {
      const Eigen::VectorXd levels = bands.levels[spin].col(k);
      state.unweighted_blocks.push_back({kpoints[k],
                                         spin,
                                         levels,
                                         fermi_level ? levels.unaryExpr(filling).eval() : whole,
                                         {},
                                         {}});
    }
  }
}

Bands stored_bands(const GroundState& state) {
  const Index spins = state.blocks.back().spin + 1;
  const Index kpoints = std::ssize(state.blocks) / spins;
  Bands bands;
  bands.converged = state.converged();
  for (Index k = 0; k < kpoints; ++k) bands.kpoints.push_back(state.blocks[k].kpoint);
  for (Index spin = 0; spin < spins; ++spin) {
    const auto of_spin = std::span(state.blocks).subspan(spin * kpoints, kpoints);
    Index count = std::numeric_limits<Index>::max();
    for (const OrbitalBlock& block : of_spin) count = std::min(count, block.eigenvalues.size());
    Eigen::MatrixXd& levels = bands.levels.emplace_back(count, kpoints);
    for (Index k = 0; k < kpoints; ++k) levels.col(k) = of_spin[k].eigenvalues.head(count);
  }
  return bands;
}

double filled_up_to(const GroundState& state) {
  double highest = std::numeric_limits<double>::lowest();
  for (const OrbitalBlock& block : state.blocks) {
    const Index filled = (block.occupations.array() > 0).count();
    if (filled > 0) highest = std::max(highest, block.eigenvalues[filled - 1]);
  }
  return state.fermi_level.value_or(highest);
}

}  // namespace orthowave
