#include "orthowave.h"

#include <cstring>
#include <memory>
#include <optional>
#include <string>

#include "bindings/c/posed.hpp"
#include "orthowave/stiefel/check_gradient.hpp"
#include "orthowave/stiefel/stepper.hpp"

namespace stiefel = orthowave::stiefel;
using namespace orthowave::bindings;

struct orthowave_stepper {
  std::optional<Posed> posed;
  std::optional<stiefel::Stepper<AnyProduct>> core;
  Parts start;  // which an error puts back
  std::optional<orthowave_result> error;

  /// Keeps the first error, and does no more work after it.
  template <class Work>
  void attempt(const Work& work) noexcept {
    if (error) return;
    const auto outcome = guarded<orthowave_result>([&] { return work(), orthowave_result{}; });
    if (outcome.status != ORTHOWAVE_CONVERGED) error = outcome;
  }

  void begin(int count, const orthowave_block* blocks, const orthowave_problem* problem,
             const orthowave_options* options, void* reduce_data) {
    attempt([&] {
      posed.emplace(count, blocks, problem, options, reduce_data);
      start = copies_of(posed->blocks);
      core.emplace(posed->manifold(), start, posed->options(), posed->hooks());
    });
  }

  bool is_waiting() const { return !error && !core->done(); }

  void tell(double value, const Parts& gradient) {
    posed->has_failed ? core->abandon() : core->tell(value, gradient);
  }

  /// Answers from the problem's objective until the run is over.
  void serve() {
    attempt([&] {
      const orthowave_problem& problem = posed->problem;
      require(!posed->anywhere(!problem.objective), "the objective must not be null");
      Parts gradient = start;
      while (is_waiting()) {
        for (AnyMatrix& part : gradient) std::visit([](auto& g) { g.setZero(); }, part);
        double value = 0;
        posed->has_failed = posed->has_failed ||
                            problem.objective(posed->count(), views_of(core->ask()).data(), &value,
                                              views_of(gradient).data(), problem.data) != 0;
        tell(value, gradient);
      }
    });
  }

  orthowave_result end() {
    orthowave_result result{};
    attempt([&] {
      if (is_waiting()) core->abandon();
      const auto& solved = core->result();
      const bool has_failed = posed->anywhere(posed->has_failed);
      write_to(posed->blocks, &orthowave_block::x, solved.x);
      write_to(posed->blocks, &orthowave_block::multipliers, solved.multipliers);
      result = {has_failed ? ORTHOWAVE_CALLBACK_FAILED : status_code(solved.status),
                solved.iterations,
                solved.evaluations,
                solved.value,
                solved.gradient_norm,
                solved.feasibility,
                {}};
      // The explanation follows the message's end, so the layout needs no field for it.
      const std::string texts =
          has_failed ? "a callback reported an error"
                     : std::string(to_string(solved.status)) + '\0' + solved.message();
      texts.copy(result.message, sizeof result.message - 1);
    });
    return error.value_or(result);
  }
};

namespace {

/// A call with one matrix, as a problem of one block.
template <class Scalar>
struct Single {
  int n, p;
  const Scalar* x;
  double (*objective)(int, int, const Scalar*, Scalar*, void*);
  void* data;
  const orthowave_options* given;
  orthowave_options options = given ? *given : orthowave_default_options();
  orthowave_block block = {
      n, p, std::is_same_v<Scalar, Complex>, const_cast<Scalar*>(x), options.k, nullptr};

  static const Single& of(void* self) { return *static_cast<Single*>(self); }

  orthowave_options settings() const {
    orthowave_options rest = options;
    rest.metric = rest.preconditioner = nullptr, rest.k = nullptr, rest.monitor = nullptr;
    return rest;
  }

  orthowave_problem problem() {
    using Blocks = const orthowave_block*;
    orthowave_problem made{};
    made.data = this;
    if (objective)
      made.objective = [](int, Blocks at, double* value, Blocks gradient, void* self) {
        *value = of(self).objective(at->n, at->p, static_cast<Scalar*>(at->x),
                                    static_cast<Scalar*>(gradient->x), of(self).data);
        return 0;
      };
    if (options.preconditioner)
      made.preconditioner = [](int, Blocks, Blocks in, Blocks out, void* self) {
        return of(self).options.preconditioner(in->n, in->p, in->x, out->x, of(self).data), 0;
      };
    if (options.monitor)
      made.monitor = [](int, Blocks, int iteration, double value, double norm, void* self) {
        return of(self).options.monitor(iteration, value, norm, of(self).data);
      };
    if (options.metric)
      made.metric = [](int, Blocks in, Blocks out, void* self) {
        return of(self).options.metric(in->n, in->p, in->x, out->x, of(self).data), 0;
      };
    return made;
  }

  orthowave_result minimize() noexcept {
    const orthowave_problem callbacks = problem();
    const orthowave_options rest = settings();
    orthowave_stepper stepper;
    stepper.begin(1, &block, &callbacks, &rest, data);
    stepper.serve();
    return stepper.end();
  }

  orthowave_gradient_check check_gradient() noexcept {
    return guarded<orthowave_gradient_check>([&] {
      const orthowave_problem callbacks = problem();
      const orthowave_options rest = settings();
      Posed posed(1, &block, &callbacks, &rest, data);
      require(objective, "the objective must not be null");
      const auto evaluate = [&](const Parts& at, Parts& gradient) {
        return objective(n, p, std::get<Matrix<Scalar>>(at[0]).data(),
                         std::get<Matrix<Scalar>>(gradient[0]).data(), data);
      };
      const auto check =
          stiefel::check_gradient(posed.manifold(), evaluate, copies_of(posed.blocks),
                                  Parts{stiefel::random_matrix<Scalar>(n, p, 0x5eed)});
      return orthowave_gradient_check{
          check.from_gradient, check.from_values, check.error, check.passed, {}};
    });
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
  return Single<double>{n, p, x, objective, data, options}.minimize();
}

orthowave_result orthowave_minimize_complex(int n, int p, orthowave_complex* x,
                                            orthowave_complex_objective objective, void* data,
                                            const orthowave_options* options) {
  return Single<orthowave_complex>{n, p, x, objective, data, options}.minimize();
}

const char* orthowave_explanation(const orthowave_result* result) {
  const char* const after_message = result->message + std::strlen(result->message) + 1;
  return *after_message != '\0' ? after_message : result->message;
}

orthowave_gradient_check orthowave_check_gradient(int n, int p, const double* x,
                                                  orthowave_objective objective, void* data,
                                                  const orthowave_options* options) {
  return Single<double>{n, p, x, objective, data, options}.check_gradient();
}

orthowave_gradient_check orthowave_check_gradient_complex(int n, int p, const orthowave_complex* x,
                                                          orthowave_complex_objective objective,
                                                          void* data,
                                                          const orthowave_options* options) {
  return Single<orthowave_complex>{n, p, x, objective, data, options}.check_gradient();
}

orthowave_result orthowave_solve(int count, const orthowave_block* blocks,
                                 const orthowave_problem* problem,
                                 const orthowave_options* options) {
  orthowave_stepper stepper;
  stepper.begin(count, blocks, problem, options, problem ? problem->data : nullptr);
  stepper.serve();
  return stepper.end();
}

orthowave_stepper* orthowave_begin(int count, const orthowave_block* blocks,
                                   const orthowave_problem* problem,
                                   const orthowave_options* options) {
  auto* const stepper = new (std::nothrow) orthowave_stepper;
  if (stepper) stepper->begin(count, blocks, problem, options, problem ? problem->data : nullptr);
  return stepper;
}

int orthowave_ask(orthowave_stepper* stepper) {
  if (!stepper || !stepper->is_waiting()) return 0;
  write_to(stepper->posed->blocks, &orthowave_block::x, stepper->core->ask());
  return 1;
}

void orthowave_tell(orthowave_stepper* stepper, double value, const orthowave_block* gradient) {
  if (!stepper) return;
  stepper->attempt([&] {
    Posed& posed = *stepper->posed;
    const auto fits = [](const orthowave_block& x, const orthowave_block& g) {
      return g.n == x.n && g.p == x.p && !g.is_complex == !x.is_complex && (g.x || g.n == 0);
    };
    const std::span told(gradient, gradient ? posed.blocks.size() : 0);
    const bool is_sound = std::ranges::equal(posed.blocks, told, fits);
    posed.has_failed |= !is_sound;
    stepper->tell(value, is_sound ? copies_of(told) : Parts());
    require(is_sound || !gradient, "the gradient differs from the blocks in shape or type");
  });
}

orthowave_result orthowave_end(orthowave_stepper* stepper) {
  if (!stepper)
    return guarded<orthowave_result>([]() -> orthowave_result { throw std::bad_alloc(); });
  const std::unique_ptr<orthowave_stepper> owned(stepper);
  const orthowave_result result = stepper->end();
  if (stepper->error && stepper->posed)
    write_to(stepper->posed->blocks, &orthowave_block::x, stepper->start);
  return result;
}
