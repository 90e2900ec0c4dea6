#include "orthowave/energy/atomic/stiff_projectors.hpp"

#include "orthowave/energy/atomic/atomic_functions.hpp"
#include "orthowave/parallel/row_algebra.hpp"
#include "orthowave/structure/units.hpp"

#include <algorithm>

namespace orthowave::detail {
namespace {

struct StiffnessScale {
  double usual;        ///< of the other directions near an atom, beside K, by its local potential
  double least_ratio;  ///< within this factor of that, a direction is not worth treating
};
constexpr StiffnessScale norm_conserving_scale = {0.6, 2.2}, augmented_scale = {0.75, 1.3};

/// No direction is taken to be softer than this, beside K.
constexpr double least_stiffness = 0.3;

constexpr double usual_shift = 0.5;
constexpr Index radial_steps = 40;
constexpr double core_reach = 4;  // bohr

/// The local potential of the neutral atom.
double screened_potential(const Pseudopotential& pseudo, double r) {
  const RadialFunction& rho = pseudo.valence_density;
  return pseudo.short_range.at(r) -
         pseudo.valence * std::erf(r / (std::sqrt(2) * pseudo.core_radius)) / r +
         4 * pi * (rho.weight * rho.radius.square() * rho.value / rho.radius.max(r)).sum();
}

/// radial_stiffness for the projectors of one l.
std::pair<Matrix<double>, Matrix<double>> stiffness_of(const Pseudopotential& pseudo,
                                                       const std::vector<FormFactor>& projectors,
                                                       int l, double reach) {
  using Algebra = RowAlgebra<double>;
  const double dq = reach / radial_steps, dr = core_reach / radial_steps;
  Matrix<double> waves = Matrix<double>::Zero(radial_steps, std::ssize(projectors));  // √K·P
  Matrix<double> to_points(radial_steps, radial_steps);  // applies √K, too
  Eigen::ArrayXd local(radial_steps);
  for (Index n = 0; n < radial_steps; ++n) {
    const double q = (static_cast<double>(n) + 0.5) * dq;
    const double root = 1 / std::sqrt(q * q / 2 + usual_shift);
    for (Index i = 0; i < waves.cols(); ++i) {
      if (projectors[i].l() == l)
        waves(n, i) = root * projectors[i](q).value * std::pow(q, l + 1) *
                      std::sqrt(dq / std::pow(2 * pi, 3));
    }
    for (Index point = 0; point < radial_steps; ++point) {
      const double x = q * (static_cast<double>(point) + 0.5) * dr;
      to_points(point, n) = root * std::sqrt(2 / pi * dq * dr) * x * spherical_bessel(l, x);
    }
    local[n] = screened_potential(pseudo, q / dq * dr);
  }
  const Matrix<double> gram = Algebra().overlap(waves, waves);
  const Matrix<double> points = Algebra::product(to_points, waves);
  const Matrix<double> felt = local.matrix().asDiagonal() * points;
  return {gram, Algebra().overlap(points, felt)};
}

/// The combinations c of an atom's projectors whose stiffness is unusual, with c*·P*KP·c = 1, and
/// how far each exceeds the usual one.
Spectrum<double> unusual_combinations(const Species& species, const Eigen::MatrixXd& coupling) {
  using Algebra = RowAlgebra<double>;
  if (coupling.size() == 0) return {};
  const auto [stiffness, axes] = Algebra().diagonalize(
      Algebra::in_frame(coupling, species.kinetic_gram) + species.local_stiffness,
      species.kinetic_gram);
  const auto [usual, least_ratio] = species.charges ? augmented_scale : norm_conserving_scale;
  const Eigen::ArrayXd ratios = (1 + stiffness.array()) / usual;
  std::vector<Index> chosen;
  for (Index j = 0; j < ratios.size(); ++j) {
    if (ratios[j] > least_ratio || (species.charges && ratios[j] * least_ratio < 1))
      chosen.push_back(j);
  }
  return {ratios(chosen).max(least_stiffness) - 1, axes(Eigen::indexing::all, chosen)};
}

}  // namespace

std::pair<Eigen::MatrixXd, Eigen::MatrixXd> radial_stiffness(
    const Pseudopotential& pseudo, const std::vector<FormFactor>& projectors, double reach) {
  Eigen::MatrixXd gram = 0 * pseudo.coupling, local = gram;
  for (int l = 0; l <= 3; ++l) {
    if (std::ranges::count(projectors, l, &FormFactor::l) == 0) continue;
    const auto [of_gram, of_local] = stiffness_of(pseudo, projectors, l, reach);
    gram += of_gram;
    local += of_local;
  }
  return {gram, local};
}

template <class Scalar>
StiffDirections<Scalar>::StiffDirections(const Projectors<Scalar>& projectors, Index b,
                                         const PlaneWaves& waves, const OnSite& couplings,
                                         double shift) {
  const Sites& sites = projectors.sites();
  std::vector<double> excess;
  Matrix<Scalar> c;  // the unusual combinations of those columns
  std::vector<Eigen::MatrixXd> of_atoms;
  for (int atom = 0; atom < sites.ions().count(); ++atom) {
    const auto [values, vectors] =
        unusual_combinations(sites.ions().species_of(atom), sites.matrix(couplings, atom));
    std::vector<Index> used;
    for (Index i = 0; i < vectors.rows() && values.size() > 0; ++i) {
      if (vectors.row(i).norm() > 1e-7 * vectors.norm())
        used.push_back(i), columns.push_back(sites.projectors(atom).first + i);
    }
    of_atoms.emplace_back(vectors(used, Eigen::indexing::all));
    excess.insert(excess.end(), values.begin(), values.end());
  }
  if (excess.empty()) return;
  c.setZero(std::ssize(columns), std::ssize(excess));
  for (Index row = 0, column = 0; const Eigen::MatrixXd& part : of_atoms) {
    c.block(row, column, part.rows(), part.cols()) = part.cast<Scalar>();
    row += part.rows(), column += part.cols();
  }

  // The eigenpairs of U·diag(excess)·U* with U = √K·P·c, in which the atoms' directions may add up.
  const RowAlgebra<Scalar> algebra(waves.ranks);
  const Matrix<Scalar> gram =
      algebra.in_frame(projectors.gram(b, (waves.kinetic + shift).rsqrt(), columns), c);
  const Matrix<Scalar> diagonal =
      Eigen::VectorXd::Map(excess.data(), c.cols()).template cast<Scalar>().asDiagonal();
  const Spectrum<Scalar> whole = algebra.diagonalize(algebra.in_frame(diagonal, gram), gram);
  const Eigen::VectorXd factors = (1 + whole.values.array()).max(least_stiffness).inverse() - 1;
  changes = algebra.in_frame(Matrix<Scalar>(factors.cast<Scalar>().asDiagonal()),
                             algebra.product(c, whole.vectors).adjoint());
}

template struct StiffDirections<float>;
template struct StiffDirections<double>;
template struct StiffDirections<std::complex<float>>;
template struct StiffDirections<Complex>;

}  // namespace orthowave::detail
