#include "orthowave/pseudo/detail/radial_channel.hpp"

#include <cmath>

#include "orthowave/parallel/lapack.hpp"

namespace orthowave::detail {
namespace {

using Eigen::ArrayXd;
using Eigen::MatrixXd;

constexpr int gaussian_count = 13;

/// From 0.04 to 64/bohr²: from the 6s shell of caesium to the 2p shell of magnesium.
double gaussian_exponent(int i) { return 0.04 * std::pow(1.85, i); }

/// The normalized Gaussians at `radius`, one a column.
MatrixXd gaussians_at(int l, const ArrayXd& radius) {
  ArrayXd power = ArrayXd::Ones(radius.size());
  for (int i = 0; i < l; ++i) power *= radius;
  MatrixXd values(radius.size(), gaussian_count);
  for (int i = 0; i < gaussian_count; ++i) {
    const double alpha = gaussian_exponent(i);
    const double norm = std::sqrt(2 * std::pow(2 * alpha, l + 1.5) / std::tgamma(l + 1.5));
    // The floor keeps products clear of subnormal numbers, which are slow.
    values.col(i) = norm * power * (-alpha * radius.square()).max(-100.0).exp();
  }
  return values;
}

/// Aᵀ·diag(weight)·A
MatrixXd weighted_gram(const MatrixXd& a, const ArrayXd& weight) {
  const MatrixXd weighted = weight.matrix().asDiagonal() * a;
  return a.transpose().lazyProduct(weighted);
}

ArrayXd integrand_of(const RadialFunction& f) { return f.weight * f.radius.square() * f.value; }

/// The short-range and nonlocal parts between Gaussians. Each is integrated on its own mesh: a
/// coarser one would bind ghost states that the pseudopotential does not have.
MatrixXd pseudopotential_matrix(const Pseudopotential& pseudo, int l) {
  MatrixXd overlaps = MatrixXd::Zero(std::ssize(pseudo.projectors), gaussian_count);
  for (Eigen::Index i = 0; i < overlaps.rows(); ++i) {
    const RadialFunction& p = pseudo.projectors[i];
    if (p.l != l) continue;
    overlaps.row(i) = integrand_of(p).matrix().transpose().lazyProduct(gaussians_at(l, p.radius));
  }
  const MatrixXd coupled = pseudo.coupling.lazyProduct(overlaps);
  const RadialFunction& local = pseudo.short_range;
  return weighted_gram(gaussians_at(l, local.radius), integrand_of(local)) +
         overlaps.transpose().lazyProduct(coupled);
}

}  // namespace

RadialChannel::RadialChannel(const Pseudopotential& pseudo, const RadialFunction& mesh)
    : volume_(mesh.weight * mesh.radius.square()) {
  MatrixXd overlap(gaussian_count, gaussian_count);
  MatrixXd hamiltonian = pseudopotential_matrix(pseudo, mesh.l);
  for (int i = 0; i < gaussian_count; ++i) {
    for (int j = 0; j < gaussian_count; ++j) {
      const double a = gaussian_exponent(i);
      const double b = gaussian_exponent(j);
      overlap(i, j) = std::pow(2 * std::sqrt(a * b) / (a + b), mesh.l + 1.5);
      hamiltonian(i, j) += (2 * mesh.l + 3) * a * b / (a + b) * overlap(i, j);
    }
  }
  const Spectrum<double> metric = Lapack<double>::diagonalize(overlap);
  const MatrixXd orthonormal = metric.vectors * metric.values.array().rsqrt().matrix().asDiagonal();
  const MatrixXd half = hamiltonian.lazyProduct(orthonormal);
  fixed_ = orthonormal.transpose().lazyProduct(half);
  basis_ = gaussians_at(mesh.l, mesh.radius).lazyProduct(orthonormal);
}

MatrixXd RadialChannel::lowest_states(const ArrayXd& potential, Eigen::Index count) const {
  const MatrixXd hamiltonian = fixed_ + weighted_gram(basis_, volume_ * potential);

  return basis_.lazyProduct(Lapack<double>::diagonalize(hamiltonian).vectors.leftCols(count));
}

}  // namespace orthowave::detail
