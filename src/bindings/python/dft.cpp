// orthowave._core: the DFT code behind the ASE calculator.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <map>
#include <optional>
#include <string>
#include <utility>

#include "bindings/python/signals.hpp"
#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/ground_state/ions/follower.hpp"
#include "orthowave/ground_state/run/findings.hpp"
#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/decks/settings.hpp"
#include "orthowave/io/json.hpp"
#include "orthowave/io/names.hpp"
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

/// For each keyword: its section of a deck, and ASE's unit in the deck's.
std::map<std::string, std::pair<std::string, double>> keywords() {
  std::map<std::string, std::pair<std::string, double>> known;
  Deck deck;
  DeckOverrides none;
  for (const detail::Section& section : detail::settings_of(deck, none)) {
    for (const detail::Setting& setting : section.settings) {
      if (setting.is_ase_keyword && section.name != "relax" && section.name != "dynamics")
        known[std::string(setting.key)] = {std::string(section.name), setting.unit.of_ase};
    }
  }
  return known;
}

/// Runs decks, each starting from the orbitals of the last if they fit. All in hartree and bohr.
class Session {
 public:
  /// The result as JSON, and as text for a log. `is_open` has the axes that are not periodic.
  std::pair<std::string, std::string> run(const std::string& text, const std::string& path,
                                          std::array<bool, 3> is_open, bool wants_stress,
                                          const std::string& carried) {
    const py::gil_scoped_release interpreter;
    detail::DeckDraft draft = detail::parse_toml_deck(text, path, {}, carried);
    draft.geometry.rounding = {};  // a program's numbers are exact, however few digits they need
    draft.geometry.is_open = is_open;
    draft.geometry.periodic = std::ranges::count(is_open, false) > 0;
    const Geometry given = draft.geometry;
    Deck deck = detail::complete_deck(std::move(draft));
    if (!given.cell) keep_box(given, deck.calculation.structure);
    deck.solver.stress = wants_stress && !detail::is_isolated(deck.calculation.model);
    detail::RunPlan plan(deck.calculation, deck.solver, {});
    GroundState& state = follower_.solve(plan);
    state.notes.insert(state.notes.begin(), deck.notes.begin(), deck.notes.end());
    calculation_ = std::move(deck.calculation);
    text_ = text;
    plan.sizes.notes = state.notes;
    return {json_of(state), detail::text_of(plan.calculation, plan.sizes) + detail::text_of(state)};
  }

  bool has_state() const { return follower_.known().has_value(); }

  bool has_spinors() const { return last().blocks.front().components == 2; }

  std::string smearing() const { return std::string(to_string(calculation_.electrons.smearing)); }

  std::array<double, 3> dipole() const {
    const Vector3 d = detail::dipole_about_origin(calculation_.pseudopotentials, last());
    return {d[0], d[1], d[2]};
  }

  /// As the JSON of `orthowave bands`.
  std::string levels(const Triples& points, int count) const {
    const py::gil_scoped_release interpreter;
    const GroundState& state = last();
    return json_of(band_energies(calculation_, state, as_kpoints(points), count),
                   filled_up_to(state));
  }

  /// The divisions and the shift of the k-points, if they are a grid.
  std::optional<std::pair<std::array<int, 3>, std::array<double, 3>>> grid() const {
    last();
    const auto found = detail::grid_of(calculation_.basis.kpoints);
    if (!found) return std::nullopt;
    return {{found->divisions, {found->shift[0], found->shift[1], found->shift[2]}}};
  }

  /// For each point, the number of the computed one that it is an image of.
  std::vector<std::size_t> sources(const Triples& points) const {
    const GroundState& state = last();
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
    write_result(path, calculation_, last(),
                 heading + text_.substr(text_.starts_with('#') ? text_.find('\n') + 1 : 0));
  }

  /// The result as JSON, and the deck.
  std::pair<std::string, std::string> read(const std::string& path) {
    StoredResult stored = read_result(path);
    calculation_ = std::move(stored.calculation);
    text_ = stored.input_text;
    return {json_of(follower_.go_on_from(std::move(stored.state))), text_};
  }

 private:
  const GroundState& last() const {
    if (!has_state())
      throw InputError("the calculator has no orbitals, as a copy never has: calculate again");
    return *follower_.known();
  }

  /// The atoms stay where they are, and the box while they fit it: a new basis shifts the energy.
  void keep_box(const Geometry& given, Structure& structure) const {
    for (std::size_t a = 0; a < given.atoms.size(); ++a)
      structure.atoms[a].position = given.atoms[a].position;
    const Cell& last = calculation_.structure.cell;
    if (has_state() && last.vectors().isDiagonal() &&
        (last.vectors() - structure.cell.vectors()).cwiseAbs().maxCoeff() < units::angstrom)
      structure.cell = last;
  }

  static Request on_step(const Step& /*step*/) {
    return check_signals() ? Request::proceed : Request::stop;
  }

  detail::Follower follower_{detail::Follower::Course::any, {.on_step = on_step}};
  Calculation calculation_;
  std::string text_;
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
  module.def("keywords", keywords);
  py::class_<Session>(module, "Session")
      .def(py::init())
      .def("run", &Session::run)
      .def("has_state", &Session::has_state)
      .def("has_spinors", &Session::has_spinors)
      .def("smearing", &Session::smearing)
      .def("dipole", &Session::dipole)
      .def("levels", &Session::levels)
      .def("grid", &Session::grid)
      .def("sources", &Session::sources)
      .def("write", &Session::write)
      .def("read", &Session::read);
}
