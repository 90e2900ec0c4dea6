// Extreme eigenpairs of Ax = λx and Ax = λBx, as the extremes of tr X*AX.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <utility>

#include "orthowave/problems/polynomial_preconditioner.hpp"
#include "orthowave/stiefel/manifolds/generalized.hpp"
#include "orthowave/stiefel/minimize.hpp"
#include "orthowave/stiefel/random.hpp"

namespace orthowave::problems {

enum class Extreme { lowest, highest };

/// F(X) = tr X*AX, or its negative for the highest eigenvalues.
template <class Scalar>
struct RayleighTrace {
  static constexpr bool overwrites_gradient = true;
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
      .tolerance = 1e-8, .step_tolerance = 0, .step_rule = stiefel::StepRule::lbfgs, .memory = 4};
  /// Whether a stored real matrix gets the PolynomialPreconditioner.
  bool precondition = true;
};

/// The columns of `x` are the eigenvectors, the most extreme first.
template <class Scalar>
struct Eigenpairs : stiefel::Result<stiefel::Matrix<Scalar>> {
  Eigen::VectorXd eigenvalues;
};

namespace detail {

template <class Scalar, class M>
Eigenpairs<Scalar> eigenpairs_on(M&& manifold, const stiefel::HermitianOperator<Scalar>& a,
                                 Eigen::Index count, const EigenpairOptions& options,
                                 const stiefel::Hooks<stiefel::Matrix<Scalar>>& hooks = {}) {
  using Dense = stiefel::Matrix<Scalar>;
  const RayleighTrace<Scalar> trace{a, options.extreme};
  auto result = stiefel::minimize(manifold, trace,
                                  stiefel::random_point<Scalar>(a.rows(), count, options.seed),
                                  options.solver, hooks);

  // Rayleigh–Ritz: the trace fixes only the subspace.
  Dense gradient;
  trace(result.x, gradient);
  const auto ritz =
      manifold.algebra().diagonalize(manifold.algebra().hermitian_overlap(result.x, gradient));
  const Dense basis = result.x;
  result.x.setZero();
  manifold.algebra().add_product(basis, ritz.vectors, result.x);
  return {std::move(result), ritz.values / (options.extreme == Extreme::lowest ? 2 : -2)};
}

/// Hooks that precondition a descent on `manifold` toward these eigenvalues of `a`.
template <class Given>
stiefel::Hooks<Eigen::MatrixXd> polynomial_hooks(const stiefel::Stiefel<double>& manifold,
                                                 const Given& a, Extreme extreme) {
  using Single = typename std::decay_t<decltype(a.template cast<float>())>::PlainObject;
  const auto polynomial =
      std::make_shared<PolynomialPreconditioner<Single>>(a, extreme == Extreme::lowest ? 1 : -1);
  return {.preconditioner = [=](const auto& /*x*/, const auto& in,
                                auto& out) { (*polynomial)(in, out); },
          .callback =
              [=, &manifold](const stiefel::Progress& now, const auto&... /*points*/) {
                polynomial->follow(manifold.multipliers(), now.gradient_norm);
                return true;
              },
          .preconditioner_is_scaled = true};
}

template <class Given>
concept StoredRealMatrix = std::same_as<Given, Eigen::MatrixXd> ||
    (stiefel::detail::SparseByColumns<Given>&& std::same_as<Given, typename Given::PlainObject>&&
         std::same_as<typename Given::Scalar, double>);

}  // namespace detail

/// Name the scalar to pass a matrix as it is: eigenpairs<double>(sparse, 4).
template <class Scalar>
Eigenpairs<Scalar> eigenpairs(const stiefel::HermitianOperator<Scalar>& a, Eigen::Index count,
                              const EigenpairOptions& options = {}) {
  return detail::eigenpairs_on(stiefel::Stiefel<Scalar>({.rotation_invariant = true}), a, count,
                               options);
}

template <std::same_as<double> Scalar, detail::StoredRealMatrix Given>
Eigenpairs<Scalar> eigenpairs(const Given& matrix, Eigen::Index count,
                              const EigenpairOptions& options = {}) {
  const stiefel::HermitianOperator<Scalar> a(matrix);
  if (!options.precondition || matrix.rows() == 0) return eigenpairs(a, count, options);
  stiefel::Stiefel<Scalar> manifold({.rotation_invariant = true});
  // Preconditioned steps are too smooth to show the solver how large A is, and so how F is rounded.
  EigenpairOptions aware = options;
  const double size = static_cast<double>(count) * matrix.norm() / std::sqrt(matrix.rows());
  aware.solver.value_noise = std::max(aware.solver.value_noise, manifold.epsilon * size);
  return detail::eigenpairs_on(manifold, a, count, aware,
                               detail::polynomial_hooks(manifold, matrix, options.extreme));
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
