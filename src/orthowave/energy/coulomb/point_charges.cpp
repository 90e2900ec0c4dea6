// The repulsion of the ions: Ewald's sum in a neutralizing background or in a plane, or a plain sum
// over pairs.

#include <algorithm>
#include <cmath>

#include "orthowave/energy/atomic/phases.hpp"
#include "orthowave/energy/coulomb/coulomb.hpp"
#include "orthowave/energy/coulomb/slab_kernel.hpp"

namespace orthowave::detail {
namespace {

/// Both sums stop where their Gaussians are e^(−cutoff²).
constexpr double ewald_cutoff = 5.8;

/// Adds ½·Σ Z_i·Z_j·erfc(ηr)/r over the pairs and the given translations. η = 0 is Coulomb's law.
void add_pair_sum(const std::vector<Vector3>& positions, const Eigen::ArrayXd& charges,
                  const std::vector<Vector3>& translations, double eta, IonTerm& sum) {
  for (Index i = 0; i < charges.size(); ++i) {
    for (Index j = 0; j <= i; ++j) {
      const double product = charges[i] * charges[j] / (i == j ? 2 : 1);
      for (const Vector3& translation : translations) {
        const Vector3 d = positions[i] - positions[j] + translation;
        const double r2 = d.squaredNorm();
        if (r2 == 0 || eta * eta * r2 > ewald_cutoff * ewald_cutoff) continue;
        const double r = std::sqrt(r2);
        const double energy = product * std::erfc(eta * r) / r;
        const Vector3 force =
            (energy + product * 2 * eta / std::sqrt(pi) * std::exp(-eta * eta * r2)) / r2 * d;
        sum.energy += energy;
        sum.forces.col(i) += force;
        sum.forces.col(j) -= force;
        sum.stress -= force * d.transpose();
      }
    }
  }
}

/// Adds (2π/Ω)·Σ_G |S(G)|²·e^(−G²/4η²)/G², the background's term, and less each ion's own energy.
void add_reciprocal_sum(const Cell& cell, const std::vector<Vector3>& positions,
                        const Eigen::ArrayXd& charges, double eta, IonTerm& sum) {
  const std::vector<Miller> waves = half_sphere(cell, 2 * eta * ewald_cutoff);
  const Phases phases(cell, Eigen::Matrix3Xd::Map(positions.front().data(), 3, charges.size()),
                      waves);
  phases.for_each(waves, {1, std::ssize(waves) - 1}, [&](Index i, const auto& of_atoms) {
    const Vector3 g = cell.reciprocal() * as_vector(waves[i]);
    const double g2 = g.squaredNorm();
    const double kernel = 4 * pi / cell.volume() * std::exp(-g2 / (4 * eta * eta)) / g2;
    const std::complex<double> factor = (charges * of_atoms).sum();
    const double energy = kernel * std::norm(factor);
    sum.energy += energy;
    for (Index a = 0; a < charges.size(); ++a) {
      sum.forces.col(a) -= 2 * kernel * charges[a] * (std::conj(factor) * of_atoms[a]).imag() * g;
    }
    sum.stress += energy * ((2 / g2 + 0.5 / (eta * eta)) * g * g.transpose() - Matrix3::Identity());
  });

  const double background = -pi * std::pow(charges.sum() / eta, 2) / (2 * cell.volume());
  sum.energy += background - eta / std::sqrt(pi) * charges.square().sum();
  sum.stress.diagonal().array() -= background;
}

/// The same with the images in a plane, for ions that are no further apart than `spread`.
void add_slab_sum(const Cell& cell, int axis, double spread, const std::vector<Vector3>& positions,
                  const Eigen::ArrayXd& charges, double eta, IonTerm& sum) {
  const double stretch = (spread + ewald_cutoff / eta) * cell.reciprocal().col(axis).norm() / pi;
  const SlabKernel kernel(cell, axis, stretch, eta);
  const std::vector<Miller> waves = half_sphere(kernel.stretched(), 2 * eta * ewald_cutoff);
  const Phases phases(kernel.stretched(),
                      Eigen::Matrix3Xd::Map(positions.front().data(), 3, charges.size()), waves);
  std::vector<double> squares(waves.size());
  phases.for_each(waves, {0, std::ssize(waves)}, [&](Index i, const auto& of_atoms) {
    const Vector3 pull =
        2 * kernel(waves[i]) * kernel.stretched().reciprocal() * as_vector(waves[i]);
    const std::complex<double> factor = (charges * of_atoms).sum();
    squares[i] = std::norm(factor) / (i == 0 ? 2 : 1);
    for (Index a = 0; a < charges.size(); ++a)
      sum.forces.col(a) -= charges[a] * (std::conj(factor) * of_atoms[a]).imag() * pull;
  });
  const auto energy_in = [&](const Cell& strained) {
    const SlabKernel at(strained, axis, stretch, eta);
    double energy = 0;
    for (std::size_t i = 0; i < waves.size(); ++i) energy += at(waves[i]) * squares[i];
    return energy;
  };
  sum.energy += energy_in(cell) - eta / std::sqrt(pi) * charges.square().sum();
  sum.stress += strain_derivative(cell, energy_in);
}

}  // namespace

IonTerm ion_repulsion(const Structure& structure, const Eigen::ArrayXd& charges,
                      const Model& model) {
  IonTerm sum{.forces = Forces::Zero(3, charges.size())};
  if (structure.atoms.empty()) return sum;
  const Cell& cell = structure.cell;
  const std::vector<Vector3> positions = positions_in_cell(structure, vacuum_corner(structure));
  if (is_isolated(model)) {
    add_pair_sum(positions, charges, {Vector3::Zero()}, 0, sum);
  } else {
    // This η balances the two sums, of which the reciprocal one is cheaper term by term.
    const double eta =
        4 * std::pow(static_cast<double>(charges.size()), 1.0 / 6) / std::cbrt(cell.volume());
    double spread = 0;
    for (const Vector3& a : positions) {
      for (const Vector3& b : positions) spread = std::max(spread, (a - b).norm());
    }
    add_pair_sum(positions, charges, images_within(ewald_cutoff / eta + spread, structure, model),
                 eta, sum);
    if (is_slab(model))
      add_slab_sum(cell, slab_axis(structure), spread, positions, charges, eta, sum);
    else
      add_reciprocal_sum(cell, positions, charges, eta, sum);
  }
  sum.stress /= cell.volume();
  return sum;
}

}  // namespace orthowave::detail
