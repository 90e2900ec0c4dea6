#include "orthowave.h"

#include <cstring>
#include <exception>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "orthowave/stiefel/check_gradient.hpp"
#include "orthowave/stiefel/manifolds/generalized.hpp"
#include "orthowave/stiefel/manifolds/spheres.hpp"
#include "orthowave/stiefel/manifolds/unitary.hpp"
#include "orthowave/stiefel/minimize.hpp"

namespace {

namespace stiefel = orthowave::stiefel;

static_assert(static_cast<int>(stiefel::StepRule::lbfgs) == ORTHOWAVE_LBFGS);
static_assert(static_cast<int>(stiefel::Search::monotone) == ORTHOWAVE_MONOTONE);

void require(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

stiefel::Options solver_options(const orthowave_options& in) {
  require(in.step_rule >= 0 && in.step_rule <= ORTHOWAVE_LBFGS, "unknown step_rule");
  require(in.search >= 0 && in.search <= ORTHOWAVE_MONOTONE, "unknown search");
  const auto if_set = [](double value) { return value < 0 ? std::nullopt : std::optional(value); };
  return {.tolerance = in.tolerance,
          .absolute_tolerance = in.absolute_tolerance,
          .step_tolerance = if_set(in.step_tolerance),
          .value_tolerance = if_set(in.value_tolerance),
          .max_iterations = in.max_iterations,
          .step_rule = static_cast<stiefel::StepRule>(in.step_rule),
          .memory = in.memory,
          .search = static_cast<stiefel::Search>(in.search),
          .value_noise = in.value_noise};
}

orthowave_status status_code(stiefel::Status status) {
  using enum stiefel::Status;
  switch (status) {
    case converged:
    case small_change:
      return ORTHOWAVE_CONVERGED;
    case stopped:
      return ORTHOWAVE_STOPPED;
    case iteration_limit:
      return ORTHOWAVE_ITERATION_LIMIT;
    case line_search_failed:
      return ORTHOWAVE_LINE_SEARCH_FAILED;
    case non_finite:
      return ORTHOWAVE_NON_FINITE;
    case stalled:
      return ORTHOWAVE_STALLED;
  }
  return ORTHOWAVE_ERROR;
}

/// Runs `work`, and turns an exception into the message of its result, and a status if that has
/// one.
template <class Outcome, class Work>
Outcome guarded(const Work& work) noexcept {
  const auto failure = []([[maybe_unused]] orthowave_status status, std::string_view message) {
    Outcome outcome{};
    if constexpr (requires { outcome.status; }) outcome.status = status;
    message.copy(outcome.message, sizeof outcome.message - 2);
    return outcome;
  };
  try {
    return work();
  } catch (const std::invalid_argument& error) {
    return failure(ORTHOWAVE_INVALID_ARGUMENT, error.what());
  } catch (const std::exception& error) {
    return failure(ORTHOWAVE_ERROR, error.what());
  } catch (...) {
    return failure(ORTHOWAVE_ERROR, "a callback threw an exception");
  }
}

/// The arguments of one call.
template <class Scalar>
struct Call {
  using Dense = stiefel::Matrix<Scalar>;

  int n, p;
  const Scalar* x;
  double (*objective)(int, int, const Scalar*, Scalar*, void*);
  void* data;
  const orthowave_options* given;
  orthowave_options options = given ? *given : orthowave_default_options();

  double operator()(const Dense& point, Dense& gradient) const {
    return objective(n, p, point.data(), gradient.data(), data);
  }

  orthowave_result minimize(Scalar* solution) const noexcept {
    return guarded<orthowave_result>([&] {
      return on_manifold([&](auto manifold) {
        const auto solved = stiefel::minimize(manifold, *this, Dense::Map(x, n, p),
                                              solver_options(options), hooks());
        Dense::Map(solution, n, p) = solved.x;
        orthowave_result result{status_code(solved.status),
                                solved.iterations,
                                solved.evaluations,
                                solved.value,
                                solved.gradient_norm,
                                solved.feasibility,
                                {}};
        // The explanation follows the message's end, so the layout needs no field for it.
        const std::string texts = std::string(to_string(solved.status)) + '\0' + solved.message();
        texts.copy(result.message, sizeof result.message - 1);
        return result;
      });
    });
  }

  orthowave_gradient_check check_gradient() const noexcept {
    return guarded<orthowave_gradient_check>([&] {
      return on_manifold([&](auto manifold) {
        const auto check = stiefel::check_gradient(manifold, *this, Dense::Map(x, n, p),
                                                   stiefel::random_matrix<Scalar>(n, p, 0x5eed));
        return orthowave_gradient_check{
            check.from_gradient, check.from_values, check.error, check.passed, {}};
      });
    });
  }

  template <class Solve>
  auto on_manifold(const Solve& solve) const {
    require(x && objective, "x and the objective must not be null");
    require(n >= 1 && p >= 1, "n and p must be at least 1");
    require(options.metric || !options.k, "k needs a metric");
    if (options.constraint == ORTHOWAVE_UNIT_COLUMNS) {
      require(!options.metric && !options.reduce, "unit columns take no metric and no reduction");
      return solve(stiefel::Spheres<Scalar>());
    }
    require(options.constraint == ORTHOWAVE_ORTHONORMAL_COLUMNS, "unknown constraint");
    if (options.metric) return solve(generalized());
    const stiefel::Stiefel<Scalar> general({.rho = options.rho}, {}, algebra());
    const bool has_cheap_form = !options.reduce && options.rho == stiefel::StiefelOptions().rho;
    if (has_cheap_form && p == 1) return solve(stiefel::Spheres<Scalar>());
    if (has_cheap_form && p == n) return solve(stiefel::Unitary<Scalar>());
    return solve(general);
  }

  stiefel::EigenAlgebra<Scalar> algebra() const {
    if (!options.reduce) return {};
    return stiefel::EigenAlgebra<Scalar>([this](std::span<double> values) {
      options.reduce(static_cast<int>(values.size()), values.data(), data);
    });
  }

  stiefel::GeneralizedStiefel<Scalar> generalized() const {
    Dense k = Dense::Identity(p, p);
    if (options.k) k = Dense::Map(static_cast<const Scalar*>(options.k), p, p);
    const auto h = [this](const Dense& in, Dense& out) {
      options.metric(n, p, in.data(), out.data(), data);
    };
    return {{n, h}, k, stiefel::GeneralizedGradient::projected, algebra()};
  }

  stiefel::Hooks<Dense> hooks() const {
    stiefel::Hooks<Dense> hooks;
    if (options.preconditioner) {
      hooks.preconditioner = [this](const Dense&, const Dense& in, Dense& out) {
        options.preconditioner(n, p, in.data(), out.data(), data);
      };
    }
    if (options.monitor) {
      hooks.callback = [this](const stiefel::Progress& now, const Dense&, const Dense&) {
        return options.monitor(now.iterations, now.value, now.gradient_norm, data) == 0;
      };
    }
    return hooks;
  }
};

}  // namespace

orthowave_options orthowave_default_options() {
  const stiefel::Options defaults;
  orthowave_options options{};
  options.tolerance = defaults.tolerance;
  options.step_tolerance = options.value_tolerance = -1;
  options.rho = stiefel::StiefelOptions().rho;
  options.max_iterations = defaults.max_iterations;
  options.memory = defaults.memory;
  return options;
}

orthowave_result orthowave_minimize(int n, int p, double* x, orthowave_objective objective,
                                    void* data, const orthowave_options* options) {
  return Call<double>{n, p, x, objective, data, options}.minimize(x);
}

orthowave_result orthowave_minimize_complex(int n, int p, orthowave_complex* x,
                                            orthowave_complex_objective objective, void* data,
                                            const orthowave_options* options) {
  return Call<orthowave_complex>{n, p, x, objective, data, options}.minimize(x);
}

const char* orthowave_explanation(const orthowave_result* result) {
  const char* const after_message = result->message + std::strlen(result->message) + 1;
  return *after_message != '\0' ? after_message : result->message;
}

orthowave_gradient_check orthowave_check_gradient(int n, int p, const double* x,
                                                  orthowave_objective objective, void* data,
                                                  const orthowave_options* options) {
  return Call<double>{n, p, x, objective, data, options}.check_gradient();
}

orthowave_gradient_check orthowave_check_gradient_complex(int n, int p, const orthowave_complex* x,
                                                          orthowave_complex_objective objective,
                                                          void* data,
                                                          const orthowave_options* options) {
  return Call<orthowave_complex>{n, p, x, objective, data, options}.check_gradient();
}
