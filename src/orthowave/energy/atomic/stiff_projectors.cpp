#include "orthowave/energy/atomic/stiff_projectors.hpp"

#include "orthowave/energy/atomic/atomic_functions.hpp"
#include "orthowave/parallel/lapack.hpp"
#include "orthowave/parallel/row_algebra.hpp"
#include "orthowave/structure/units.hpp"

#include <algorithm>

namespace orthowave::detail {
namespace {

/// The local potential makes the other directions near an atom about this stiff, beside K.
constexpr double usual_stiffness = 0.6;

/// Below this excess over them, L-BFGS learns a direction for less than its treatment would cost.
constexpr double least_excess = 1.2;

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

/// The solutions of P*K·V·KP·c = λ·P*KP·c among the projectors of one l.
Spectrum<double> stiffness_of(const Pseudopotential& pseudo,
                              const std::vector<FormFactor>& projectors, int l, double reach) {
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
  return Algebra().diagonalize(
      Algebra::in_frame(pseudo.coupling, gram) + Algebra().overlap(points, felt), gram);
}

}  // namespace

Eigen::MatrixXd stiff_combinations(const Pseudopotential& pseudo,
                                   const std::vector<FormFactor>& projectors, double reach) {
  std::vector<Index> firsts = {0};
  for (const FormFactor& projector : projectors)
    firsts.push_back(firsts.back() + 2 * projector.l() + 1);
  Eigen::MatrixXd combinations(firsts.back(), 0);
  for (int l = 0; l <= 3; ++l) {
    if (std::ranges::count(projectors, l, &FormFactor::l) == 0) continue;
    const auto [stiffness, axes] = stiffness_of(pseudo, projectors, l, reach);
    for (Index j = 0; j < stiffness.size(); ++j) {
      const double excess = (1 + stiffness[j]) / usual_stiffness - 1;
      for (int m = 0; m <= 2 * l && excess > least_excess; ++m) {
        combinations.conservativeResizeLike(
            Eigen::MatrixXd::Zero(firsts.back(), combinations.cols() + 1));
        for (Index i = 0; i < axes.rows(); ++i) {
          if (projectors[i].l() == l)
            combinations(firsts[i] + m, combinations.cols() - 1) = std::sqrt(excess) * axes(i, j);
        }
      }
    }
  }
  return combinations;
}

template <class Scalar>
Matrix<Scalar> stiff_directions(const PlaneWaves& waves, const Ions& ions, double shift) {
  Index count = 0;
  for (int atom = 0; atom < ions.count(); ++atom) count += ions.species_of(atom).stiff.cols();
  Matrix<Scalar> u(waves.rows(), count);
  if (count == 0) return u;

  const RowAlgebra<Scalar> algebra(waves.ranks);
  const Matrix<Scalar> projectors = atomic_functions<Scalar>(waves, ions, &Species::projectors);
  Index first = 0, column = 0;
  for (int atom = 0; atom < ions.count(); ++atom) {
    const Matrix<Scalar> c = ions.species_of(atom).stiff.template cast<Scalar>();
    algebra.multiply(projectors.middleCols(first, c.rows()), c, u.middleCols(column, c.cols()));
    first += c.rows();
    column += c.cols();
  }
  const Eigen::ArrayXd root = (waves.kinetic + shift).rsqrt();
  const auto factors = factors_for_reals<Scalar>(root.data(), root.size());
  for (Index j = 0; j < count; ++j) as_reals(u.col(j).data(), u.rows()) *= factors;
  Matrix<Scalar> capacitance = algebra.hermitian_overlap(u, u);
  capacitance.diagonal().array() += 1;
  return algebra.product(u, Lapack<Scalar>::orthonormalizer(capacitance));
}

#define INSTANTIATE(S) \
  template Matrix<S> stiff_directions<S>(const PlaneWaves&, const Ions&, double);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
