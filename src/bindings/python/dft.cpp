// orthowave._core: the DFT code behind the ASE calculator.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>
#include <string>
#include <utility>

#include "bindings/python/signals.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/io/deck.hpp"
#include "orthowave/io/json.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::python {
namespace {

namespace py = pybind11;

/// Runs decks, each starting from the orbitals of the last if they fit.
class Session {
 public:
  /// The result as JSON, and as text for a log.
  std::pair<std::string, std::string> run(const std::string& text, const std::string& path) {
    const py::gil_scoped_release interpreter;
    Deck deck = parse_deck(text, path);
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
    Plan sizes = plan.sizes;
    sizes.notes = last_->notes;
    return {json_of(*last_), detail::text_of(plan.calculation, sizes) + detail::text_of(*last_)};
  }

 private:
  std::optional<GroundState> last_;
};

}  // namespace
}  // namespace orthowave::python

PYBIND11_MODULE(_core, module) {
  using namespace orthowave::python;
  py::register_local_exception_translator([](std::exception_ptr thrown) {  // NOLINT(performance-*)
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const orthowave::InputError& error) {
      py::set_error(py::module_::import("orthowave").attr("InputError"), error.what());
    }
  });
  py::class_<Session>(module, "Session").def(py::init()).def("run", &Session::run);
}
