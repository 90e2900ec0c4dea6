#include "orthowave/ground_state/bands.hpp"

#include <algorithm>
#include <limits>

#include "orthowave/ground_state/levels/lobpcg.hpp"
#include "orthowave/ground_state/objective/smearing.hpp"
#include "orthowave/ground_state/objective/stored_parts.hpp"
#include "orthowave/ground_state/plan.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/ground_state/start/start.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {
namespace {

using detail::Index;

/// The levels of every block of `system`.
detail::BlockValues lowest_levels(const detail::System& system, const GroundState& state,
                                  Index count, double tolerance, bool& converged) {
  using detail::Complex;
  const detail::Blocks& blocks = system.blocks;
  detail::Hamiltonian<Complex> hamiltonian(system, false);
  hamiltonian.set_densities(detail::densities_of(state));
  // Spare vectors, which need not converge, keep a level from being missed at the top.
  const Index columns = count + 2 + count / 8;
  Eigen::ArrayXd limits = Eigen::ArrayXd::Constant(columns, 0.03);
  limits.head(count) = tolerance;
  for (Index b = 0; b < blocks.size(); ++b) {
    if (std::ssize(blocks[b].waves->miller) < 3 * columns) {
      throw InputError("there are too few plane waves for so many bands: ask for fewer");
    }
  }

  detail::BlockValues levels(blocks.size());
  const double failures = blocks.sum([&](Index b) {
    auto x = detail::starting_vectors(system, hamiltonian, b, columns, Start::atomic, 1).x;
    const detail::Eigenpairs found =
        detail::Lobpcg<Complex>(blocks, hamiltonian)
            .solve(
                b, x, x.leftCols(0), [&](const Eigen::ArrayXd& /*values*/) { return limits; }, 300);
    levels[b] = found.values.head(count);
    return found.converged ? 0.0 : 1.0;
  });
  converged = converged && failures == 0;
  return blocks.from_all_groups(levels);
}

}  // namespace

Bands band_energies(const Calculation& calculation, const GroundState& state,
                    const std::vector<KPoint>& kpoints, int count, double tolerance,
                    const Communicator& ranks) {
  if (count < 1 || count > state.plane_waves)
    throw InputError("the number of bands is out of range");
  detail::require(calculation.model, detail::Use::other_kpoints);
  if (std::ranges::any_of(kpoints, [](const KPoint& point) { return !point.k.isZero(0); }))
    detail::require(calculation.model, detail::Use::kpoints);
  const detail::ScopedThreads threads(plan(calculation, {}, ranks).threads);
  const auto spins = static_cast<int>(state.density.cols());
  Bands bands{kpoints, std::vector<Eigen::MatrixXd>(spins, Eigen::MatrixXd(count, kpoints.size()))};

  // A few k-points at a time, since each has plane waves of its own.
  const Index batch = 16 * ranks.size();
  for (Index first = 0; first < std::ssize(kpoints); first += batch) {
    const Index size = std::min(batch, std::ssize(kpoints) - first);
    BasisSettings basis{state.ecut, state.grid, {&kpoints[first], &kpoints[first] + size}};
    basis.ecutrho = calculation.basis.ecutrho;
    for (KPoint& point : basis.kpoints) point.k -= point.k.array().round().matrix();
    const detail::System system(state.structure, calculation.pseudopotentials, calculation.model,
                                basis, spins, ranks);
    const detail::BlockValues levels =
        lowest_levels(system, state, count, tolerance, bands.converged);
    for (Index i = 0; i < spins * size; ++i)
      bands.levels[i / size].col(first + i % size) = levels[i];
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
  const int capacity = bands.levels.size() == 2 ? 1 : electrons.per_orbital;
  for (int spin = 0; spin < std::ssize(bands.levels); ++spin) {
    const auto fermi_level =
        spin == 1 && state.fermi_level_down ? state.fermi_level_down : state.fermi_level;
    const auto filling = [&](double level) {
      return capacity * occupation(electrons.smearing, (level - *fermi_level) / electrons.width);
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
