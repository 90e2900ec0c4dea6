#include "orthowave/ground_state/levels/spare_bands.hpp"

#include <algorithm>

#include "orthowave/ground_state/levels/lobpcg.hpp"
#include "orthowave/ground_state/objective/smearing.hpp"
#include "orthowave/ground_state/start/noise.hpp"

namespace orthowave::detail {
namespace {

/// Below this residual the potential is good enough to place the spare bands.
constexpr double rough_residual = 0.03;

/// The iterations that AFBB takes to fill new bands as it will. SCF does so at once.
constexpr int settling_iterations = 5;

/// A band that is fuller than this is left to the minimization.
constexpr double felt_occupation = 1e-3;

/// A level errs by about the square of this residual: less than 1 meV.
constexpr double polished_residual = 2e-3;

/// A renewal about doubles the bands at most. Between two of them the run heeds its monitor.
constexpr int most_widenings = 8;

Eigen::ArrayXd occupations_at(const Filling& filling, double fermi_level,
                              const Eigen::ArrayXd& levels) {
  const Eigen::ArrayXd x = (levels - fermi_level) / filling.width;
  return x.unaryExpr([&](double at) { return occupation_bound(filling.smearing, at); });
}

/// Widens block b by `extra` columns, and solves for them and the nearly empty ones.
template <class Scalar>
Eigenpairs widen(KohnSham<Scalar>& energy, Index b, Index extra, std::uint64_t seed, bool polishes,
                 Matrix<Scalar>& x, Eigen::ArrayXd& levels) {
  const Block& block = energy.blocks()[b];
  const Index total = std::min(x.cols() + extra, block.waves->dimension());
  const Index kept =
      (occupations_at(energy.filling(), energy.fermi_level(block.spin), levels) > felt_occupation)
          .count();
  Matrix<Scalar> spare = x.rightCols(x.cols() - kept);
  spare.conservativeResizeLike(Matrix<Scalar>::Zero(x.rows(), total - kept));
  add_noise<Scalar>(block, seed, 1, spare.rightCols(total - x.cols()));

  const auto limits = [&](const Eigen::ArrayXd& values) -> Eigen::ArrayXd {
    Eigen::ArrayXd bounds = ((values - energy.fermi_level(block.spin)).abs() / 4).max(0.02);
    if (polishes) bounds.head(x.cols() - kept) = polished_residual;
    return bounds;
  };
  Eigenpairs found = Lobpcg<Scalar>(energy.blocks(), energy.hamiltonian())
                         .solve(b, spare, x.leftCols(kept), limits, polishes ? 100 : 20);
  x.conservativeResize(Eigen::NoChange, total);
  x.rightCols(total - kept) = spare;
  levels.conservativeResize(total);
  levels.tail(total - kept) = found.values;
  return found;
}

}  // namespace

SpareBands::SpareBands(const RunPlan& plan, bool are_placed, Journal& journal)
    : plan_(plan),
      journal_(journal),
      most_(plan.calculation.electrons.bands.value_or(plan.filling.components *
                                                      plan.sizes.plane_waves / 4)),
      need_polish_(plan.filling.smeared() && plan.options.gap) {
  if (are_placed || !plan.filling.given.empty()) renewed_at_ = 0;
}

template <class Scalar>
bool SpareBands::are_due(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point,
                         double target) const {
  if (!plan_.filling.smeared() || !(energy.residual() <= std::max(target, rough_residual)))
    return false;
  if (!renewed_at_) return true;
  const int settling = plan_.options.method == Method::scf ? 0 : settling_iterations;
  return energy.occupations().highest_band > negligible_occupation &&
         !plan_.calculation.electrons.bands && journal_.iterations() > *renewed_at_ + settling &&
         most_columns(energy.blocks(), point) < most_;
}

template <class Scalar>
void SpareBands::renew(KohnSham<Scalar>& energy, Orbitals<Scalar>& point) {
  const Blocks& blocks = energy.blocks();
  const std::uint64_t seed = plan_.options.seed;
  BlockValues levels;
  for (const Matrix<Scalar>& eta : point.eta)
    levels.emplace_back(eta.diagonal().real().template cast<double>());

  const Index before = most_columns(blocks, point);
  const Index extra = 2 + before / 8;
  Index wanted = before;
  double applications = 0;
  for (Index found = before; wanted >= found && found < before + most_widenings * extra;
       found += extra) {
    applications += blocks.sum([&](Index b) {
      return static_cast<double>(
          widen(energy, b, extra, seed + found, false, point.x[b], levels[b]).applications);
    });
    // With a margin, since the levels have yet to settle.
    const auto fermi_levels = Occupations(blocks, energy.filling(), levels).fermi_levels;
    Index in_use = 0;
    for (Index b = 0; b < blocks.size(); ++b) {
      const Eigen::ArrayXd f =
          occupations_at(energy.filling(), fermi_levels[blocks[b].spin], levels[b]);
      in_use = std::max(in_use, (f > negligible_occupation / 3).count());
    }
    const auto needed = 1 + static_cast<Index>(blocks.world().max(static_cast<double>(in_use)));
    wanted = std::max(before, std::min(needed, most_));
  }

  blocks.for_each([&](Index b) {
    const Index count = std::min(wanted, levels[b].size());
    point.x[b].conservativeResize(Eigen::NoChange, count);
    point.eta[b] = diagonal_matrix<Scalar>(levels[b].head(count));
  });
  renewed_at_ = journal_.iterations();
  journal_.count(applications / static_cast<double>(wanted * blocks.total()));
}

template <class Scalar>
bool SpareBands::polish(KohnSham<Scalar>& energy, Orbitals<Scalar>& point) {
  const Blocks& blocks = energy.blocks();
  need_polish_ = false;
  const auto sums = blocks.sum_of(Vector3::Zero().eval(), [&](Index b) {
    const Index count = point.x[b].cols();
    Eigen::ArrayXd levels = point.eta[b].diagonal().real().template cast<double>();
    const Eigenpairs found = widen(energy, b, 2, plan_.options.seed, true, point.x[b], levels);
    point.x[b].conservativeResize(Eigen::NoChange, count);
    point.eta[b] = diagonal_matrix<Scalar>(levels.head(count));
    return Vector3(static_cast<double>(found.applications), static_cast<double>(count),
                   found.converged ? 0 : 1);
  });
  journal_.count(sums[0] / sums[1]);
  return sums[2] == 0;
}

#define INSTANTIATE(S)                                                                     \
  template bool SpareBands::are_due(const KohnSham<S>&, const Orbitals<S>&, double) const; \
  template bool SpareBands::polish(KohnSham<S>&, Orbitals<S>&);                            \
  template void SpareBands::renew(KohnSham<S>&, Orbitals<S>&);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
