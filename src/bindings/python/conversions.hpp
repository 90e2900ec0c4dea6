// Options, operators and results, between Python's objects and the core's.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/eigen.h>
#include <pybind11/functional.h>
#include <pybind11/stl.h>

#include <string>
#include <vector>

#include "bindings/any_manifold.hpp"
#include "bindings/python/signals.hpp"
#include "orthowave/stiefel/hermitian_operator.hpp"
#include "orthowave/stiefel/minimize.hpp"

namespace orthowave::python {

namespace py = pybind11;
using namespace py::literals;
using namespace bindings;

/// The enumerator whose place among `names` is that of `word`.
template <class Enum>
Enum choice_of(const py::handle& word, const std::vector<std::string>& names) {
  std::string known;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (py::str(word).cast<std::string>() == names[i]) return static_cast<Enum>(i);
    known.append(i > 0 ? ", " : "") += names[i];
  }
  throw py::value_error(py::repr(word).cast<std::string>() + " is not one of " + known);
}

/// `options` with these keywords applied.
inline stiefel::Options with_keywords(stiefel::Options options, const py::dict& given) {
  py::dict keywords = given.attr("copy")();
  std::string known;
  const auto take = [&]<class T>(const char* name, T& field,
                                 const std::vector<std::string>& words = {}) {
    known.append(known.empty() ? "" : ", ") += name;
    if (!keywords.contains(name)) return;
    const py::object value = keywords.attr("pop")(name);
    if constexpr (std::is_enum_v<T>) {
      field = choice_of<T>(value, words);
    } else
      try {
        field = value.cast<T>();
      } catch (const py::cast_error&) {
        throw py::type_error(name + (" cannot be " + py::repr(value).cast<std::string>()));
      }
  };
  take("tolerance", options.tolerance);
  take("absolute_tolerance", options.absolute_tolerance);
  take("step_tolerance", options.step_tolerance);
  take("value_tolerance", options.value_tolerance);
  take("window", options.window);
  take("max_iterations", options.max_iterations);
  take("max_stalled_iterations", options.max_stalled_iterations);
  take("step_rule", options.step_rule, {"alternating", "long_bb", "short_bb", "lbfgs"});
  take("memory", options.memory);
  take("initial_step", options.initial_step);
  take("min_step_length", options.min_step_length);
  take("max_step_length", options.max_step_length);
  take("max_step", options.max_step);
  take("search", options.search, {"adaptive", "zhang_hager", "monotone"});
  take("backtracking", options.backtracking);
  take("sufficient_decrease", options.sufficient_decrease);
  take("patience", options.patience);
  take("averaging", options.averaging);
  take("max_backtracks", options.max_backtracks);
  take("value_noise", options.value_noise);
  take("stopping", options.stopping, {"near_minimum", "paper"});
  take("escape_saddles", options.escape_saddles);
  if (keywords.empty()) return options;
  throw py::type_error("unknown option " + py::repr(keywords.begin()->first).cast<std::string>() +
                       "; known are " + known);
}

/// From a pair of the size and a function.
template <class Scalar>
stiefel::HermitianOperator<Scalar> operator_of(const py::handle& given) {
  const auto [rows, apply] = given.cast<std::pair<Eigen::Index, py::object>>();
  return {rows, [apply = apply](const Matrix<Scalar>& in, Matrix<Scalar>& out) {
            check_signals();
            out = apply(in).template cast<Matrix<Scalar>>();
          }};
}

/// From None, or a function of the numbers of a Progress, the point and the gradient.
template <class Point>
decltype(stiefel::Hooks<Point>::callback) callback_of(const py::object& callback) {
  if (callback.is_none()) return {};
  return [callback](const stiefel::Progress& now, const Point& x, const Point& gradient) {
    return callback(now.iterations, now.evaluations, now.value, now.gradient_norm, now.step,
                    now.curvature_step, x, gradient)
        .template cast<bool>();
  };
}

template <class Point>
py::dict as_dict(const stiefel::Result<Point>& result) {
  return py::dict("x"_a = result.x, "value"_a = result.value,
                  "gradient_norm"_a = result.gradient_norm, "feasibility"_a = result.feasibility,
                  "iterations"_a = result.iterations, "evaluations"_a = result.evaluations,
                  "status"_a = to_string(result.status), "converged"_a = result.converged(),
                  "test"_a = to_string(result.verdict.test), "measured"_a = result.verdict.measured,
                  "bound"_a = result.verdict.bound, "message"_a = result.message(),
                  "multipliers"_a = result.multipliers, "curvature"_a = result.curvature);
}

}  // namespace orthowave::python
