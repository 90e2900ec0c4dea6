// orthowave._core: the compiled part of the Python package.
#include <pybind11/eigen.h>
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>
#include <string>
#include <utility>

#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/io/deck.hpp"
#include "orthowave/io/json.hpp"
#include "orthowave/io/version.hpp"
#include "orthowave/parallel/row_algebra.hpp"
#include "orthowave/problems/correlation.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::python {
namespace {

namespace py = pybind11;
using namespace py::literals;

/// Lets Ctrl-C, or any other signal handler that raises, end a computation.
bool check_signals() {
  const py::gil_scoped_acquire interpreter;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  return true;
}

/// Runs decks, each starting from the orbitals of the last if they fit.
class Session {
 public:
  std::string run(const std::string& text, const std::string& path,
                  const std::vector<double>& moments) {
    const py::gil_scoped_release interpreter;
    Deck deck = parse_deck(text, path);
    std::vector<Atom>& atoms = deck.calculation.structure.atoms;
    for (std::size_t a = 0; a < moments.size(); ++a) atoms.at(a).moment = moments[a];
    const detail::RunPlan plan(std::move(deck.calculation), deck.solver, {});
    try {
      if (last_) detail::check_guess(plan, *last_);
    } catch (const InputError&) {
      last_.reset();
    }
    const auto on_step = [](const Step& /*step*/) {
      return check_signals() ? Request::proceed : Request::stop;
    };
    last_ = detail::solve(plan, {.guess = last_ ? &*last_ : nullptr, .on_step = on_step});
    last_->notes.insert(last_->notes.begin(), deck.notes.begin(), deck.notes.end());
    return json_of(*last_);
  }

 private:
  std::optional<GroundState> last_;
};

template <class Point>
py::dict as_dict(const stiefel::Result<Point>& result) {
  return py::dict("x"_a = result.x, "value"_a = result.value,
                  "gradient_norm"_a = result.gradient_norm, "feasibility"_a = result.feasibility,
                  "iterations"_a = result.iterations, "evaluations"_a = result.evaluations,
                  "status"_a = std::string(to_string(result.status)),
                  "converged"_a = result.converged());
}

template <class Scalar, class Point = stiefel::Matrix<Scalar>>
py::dict minimize(const std::function<std::pair<double, Point>(Point)>& objective,
                  const Point& start, double tolerance, int max_iterations, bool lbfgs) {
  const auto evaluate = [&](const Point& x, Point& gradient) {
    check_signals();
    double value = 0;
    std::tie(value, gradient) = objective(x);
    return value;
  };
  const detail::ScopedThreads serial(1);  // NumPy has threads of its own
  return as_dict(stiefel::minimize(
      stiefel::Stiefel<Scalar, stiefel::JiangDai<Scalar>, detail::RowAlgebra<Scalar>>(), evaluate,
      start,
      {.tolerance = tolerance,
       .max_iterations = max_iterations,
       .step_rule = lbfgs ? stiefel::StepRule::lbfgs : stiefel::StepRule::alternating}));
}

py::dict nearest_correlation(const Eigen::MatrixXd& matrix, int rank, Eigen::MatrixXd weights,
                             Eigen::MatrixXd fixed) {
  const problems::CorrelationResult result = problems::nearest_correlation(
      matrix, rank,
      {.weights = std::move(weights), .fixed = std::move(fixed), .keep_going = check_signals});
  return py::dict("matrix"_a = result.matrix(), "residual"_a = result.residual,
                  "violation"_a = result.violation, **as_dict(result));
}

}  // namespace
}  // namespace orthowave::python

PYBIND11_MODULE(_core, module) {
  using namespace orthowave::python;
  module.attr("version") = orthowave::version();
  py::register_exception<orthowave::InputError>(module, "InputError", PyExc_ValueError);
  py::class_<Session>(module, "Session").def(py::init()).def("run", &Session::run);
  module.def("minimize_real", minimize<double>);
  module.def("minimize_complex", minimize<std::complex<double>>);
  module.def("nearest_correlation", nearest_correlation);
}
