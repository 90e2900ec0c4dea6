// orthowave._core: the DFT code behind the ASE calculator.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "bindings/python/signals.hpp"
#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/ground_state/run/findings.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/json.hpp"
#include "orthowave/io/result_file.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::python {
namespace {

namespace py = pybind11;
using Triples = std::vector<std::array<double, 3>>;

std::vector<KPoint> as_kpoints(const Triples& points) {
  std::vector<KPoint> kpoints;
  for (const auto& [a, b, c] : points) kpoints.push_back({{a, b, c}});
  return kpoints;
}

/// Free moments that have collapsed would stay at zero, and another volume may have another state.
bool may_mislead_moments(const detail::RunPlan& plan, const GroundState& last) {
  const Structure& structure = plan.calculation.structure;
  if (plan.filling.spins() == 1 || !plan.filling.one_fermi_level) return false;
  double started = 0;
  for (const Atom& atom : structure.atoms) started += std::abs(atom.moment);
  return last.absolute_magnetization < 0.05 * std::max(1.0, started) ||
         std::abs(structure.cell.volume() / last.structure.cell.volume() - 1) > 0.02;
}

/// Runs decks, each starting from the orbitals of the last if they fit. All in hartree and bohr.
class Session {
 public:
  /// The result as JSON, and as text for a log.
  std::pair<std::string, std::string> run(const std::string& text, const std::string& path) {
    const py::gil_scoped_release interpreter;
    detail::DeckDraft draft = detail::parse_toml_deck(text, path);
    draft.geometry.rounding = {};  // a program's numbers are exact, however few digits they need
    Deck deck = detail::complete_deck(std::move(draft));
    const detail::RunPlan plan(deck.calculation, deck.solver, {});
    try {
      if (last_) detail::check_guess(plan, last_->state);
      if (last_ && may_mislead_moments(plan, last_->state)) last_.reset();
    } catch (const InputError&) {
      last_.reset();
    }
    const auto on_step = [](const Step& /*step*/) {
      return check_signals() ? Request::proceed : Request::stop;
    };
    GroundState state = detail::solve(plan, {.guess = last_ ? &last_->state : nullptr, .on_step = on_step});
    state.notes.insert(state.notes.begin(), deck.notes.begin(), deck.notes.end());
    last_ = {std::move(deck.calculation), std::move(state), text};
    Plan sizes = plan.sizes;
    sizes.notes = last_->state.notes;
    return {json_of(last_->state), detail::text_of(plan.calculation, sizes) + detail::text_of(last_->state)};
  }

  bool has_state() const { return last_.has_value(); }

  std::array<double, 3> dipole() const {
    const Vector3 d = detail::dipole_about_origin(last().calculation.pseudopotentials, last().state);
    return {d[0], d[1], d[2]};
  }

  /// As the JSON of `orthowave bands`.
  std::string levels(const Triples& points, int count) const {
    const py::gil_scoped_release interpreter;
    const GroundState& state = last().state;
    return json_of(band_energies(last().calculation, state, as_kpoints(points), count), filled_up_to(state));
  }

  /// The divisions and the shift of the k-points, if they are a grid.
  std::optional<std::pair<std::array<int, 3>, std::array<double, 3>>> grid() const {
    const auto found = detail::grid_of(last().calculation.basis.kpoints);
    if (!found) return std::nullopt;
    return {{found->divisions, {found->shift[0], found->shift[1], found->shift[2]}}};
  }

  /// For each point, the number of the computed one that it is an image of.
  std::vector<std::size_t> sources(const Triples& points) const {
    const GroundState& state = last().state;
    std::vector<std::size_t> numbers;
    for (const auto& source : detail::sources_of(as_kpoints(points), stored_bands(state).kpoints,
                                                 detail::near_symmetry(state.structure))) {
      if (!source) throw InputError("a k-point is none of those of the calculation");
      numbers.push_back(source->index);
    }
    return numbers;
  }

  /// `heading` is a comment to put above the deck.
  void write(const std::string& path, const std::string& heading) const {
    const std::string& text = last().input_text;
    write_result(path, last().calculation, last().state,
                 heading + text.substr(text.starts_with('#') ? text.find('\n') + 1 : 0));
  }

  /// The result as JSON, and the deck.
  std::pair<std::string, std::string> read(const std::string& path) {
    last_ = read_result(path);
    return {json_of(last_->state), last_->input_text};
  }

 private:
  const StoredResult& last() const {
    if (!last_) throw InputError("the calculator has no orbitals, as a copy never has: calculate again");
    return *last_;
  }

  std::optional<StoredResult> last_;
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
  py::class_<Session>(module, "Session")
      .def(py::init())
      .def("run", &Session::run)
      .def("has_state", &Session::has_state)
      .def("dipole", &Session::dipole)
      .def("levels", &Session::levels)
      .def("grid", &Session::grid)
      .def("sources", &Session::sources)
      .def("write", &Session::write)
      .def("read", &Session::read);
}
