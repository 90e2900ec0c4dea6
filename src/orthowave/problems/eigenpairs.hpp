// Extreme eigenpairs of Ax = λx and Ax = λBx, as the extremes of tr X*AX.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <utility>

#include "orthowave/stiefel/manifolds/generalized.hpp"
#include "orthowave/stiefel/minimize.hpp"
#include "orthowave/stiefel/random.hpp"

namespace orthowave::problems {

enum class Extreme { lowest, highest };

/// F(X) = tr X*AX, or its negative for the highest eigenvalues.
template <class Scalar>
struct RayleighTrace {
  stiefel::HermitianOperator<Scalar> a;
  Extreme extreme = Extreme::lowest;

  double operator()(const stiefel::Matrix<Scalar>& x, stiefel::Matrix<Scalar>& gradient) const {
    a.apply(x, gradient);
    gradient *= stiefel::RealOf<Scalar>(extreme == Extreme::lowest ? 2 : -2);
    return stiefel::dot(x, gradient) / 2;
  }
};

struct EigenpairOptions {
  Extreme extreme = Extreme::lowest;
  std::uint64_t seed = 1;
  stiefel::Options solver = {
      .tolerance = 1e-8, .step_tolerance = 0, .step_rule = stiefel::StepRule::lbfgs};
};

/// The columns of `x` are the eigenvectors, the most extreme first.
template <class Scalar>
struct Eigenpairs : stiefel::Result<stiefel::Matrix<Scalar>> {
  Eigen::VectorXd eigenvalues;
};

namespace detail {

template <class Scalar, class M>
Eigenpairs<Scalar> eigenpairs_on(M manifold, const stiefel::HermitianOperator<Scalar>& a,
                                 Eigen::Index count, EigenpairOptions options) {
  using Dense = stiefel::Matrix<Scalar>;
  const RayleighTrace<Scalar> trace{a, options.extreme};
  Dense start = stiefel::random_point<Scalar>(a.rows(), count, options.seed);
  Dense gradient;
  manifold.project(start);
  trace(start, gradient);
  // If every subspace is invariant, as for count = n, then D₀ is nothing but rounding error.
  options.solver.absolute_tolerance =
      std::max(options.solver.absolute_tolerance, 100 * M::epsilon * gradient.norm());
  auto result = stiefel::minimize(manifold, trace, std::move(start), options.solver);

  // Rayleigh–Ritz: the trace fixes only the subspace.
  trace(result.x, gradient);
  const auto ritz =
      manifold.algebra().diagonalize(manifold.algebra().hermitian_overlap(result.x, gradient));
  const Dense basis = result.x;
  result.x.setZero();
  manifold.algebra().add_product(basis, ritz.vectors, result.x);
  return {std::move(result), ritz.values / (options.extreme == Extreme::lowest ? 2 : -2)};
}

}  // namespace detail

/// Name the scalar to pass a matrix as it is: eigenpairs<double>(sparse, 4).
template <class Scalar>
Eigenpairs<Scalar> eigenpairs(const stiefel::HermitianOperator<Scalar>& a, Eigen::Index count,
                              const EigenpairOptions& options = {}) {
  return detail::eigenpairs_on(stiefel::Stiefel<Scalar>({.rotation_invariant = true}), a, count,
                               options);
}

/// Ax = λBx with X*BX = I. B may be singular if ±A is positive definite on its null space, with
/// + for the lowest eigenvalues.
template <class Scalar>
Eigenpairs<Scalar> eigenpairs(const stiefel::HermitianOperator<Scalar>& a,
                              const stiefel::HermitianOperator<Scalar>& b, Eigen::Index count,
                              const EigenpairOptions& options = {}) {
  if (a.rows() != b.rows()) throw std::invalid_argument("A and B differ in size");
  if (count < 1 || count > a.rows()) throw std::invalid_argument("X*BX = I needs 1 <= p <= n");
  return detail::eigenpairs_on(
      stiefel::GeneralizedStiefel<Scalar>(b, stiefel::Matrix<Scalar>::Identity(count, count)), a,
      count, options);
}

}  // namespace orthowave::problems
